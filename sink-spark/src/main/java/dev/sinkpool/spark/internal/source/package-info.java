/**
 * The data source: its options, and the relation and the streaming sink that Spark is handed. It
 * writes through {@code dataset}.
 */
@NullMarked
package dev.sinkpool.spark.internal.source;

import org.jspecify.annotations.NullMarked;
