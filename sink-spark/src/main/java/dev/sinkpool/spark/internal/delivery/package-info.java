/**
 * The core under every way in: takes the partitions of an RDD through leases, from the executors or
 * the driver, and tries again. It knows neither Datasets nor streams.
 */
@NullMarked
package dev.sinkpool.spark.internal.delivery;

import org.jspecify.annotations.NullMarked;
