/**
 * The data source: its options, and the relation and the streaming sink that Spark is handed.
 * Depends on {@code dataset} and what lies below it, and on {@code letters}.
 */
@NullMarked
package dev.sinkpool.spark.internal.source;

import org.jspecify.annotations.NullMarked;
