/**
 * Gathers the meters of all executors, loads and streams on the driver, and serves them or pushes
 * them to a gateway. Start at {@code DriverMetrics}. Depends on the pool and {@code versions}.
 */
@NullMarked
package dev.sinkpool.spark.internal.metrics;

import org.jspecify.annotations.NullMarked;
