/** Gathers the meters of all executors on the driver, and serves them. Depends on the pool. */
@NullMarked
package dev.sinkpool.spark.internal.metrics;

import org.jspecify.annotations.NullMarked;
