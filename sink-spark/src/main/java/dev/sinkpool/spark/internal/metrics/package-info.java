/** Gathers the meters of all executors on the driver, and serves them. Not API. */
@NullMarked
package dev.sinkpool.spark.internal.metrics;

import org.jspecify.annotations.NullMarked;
