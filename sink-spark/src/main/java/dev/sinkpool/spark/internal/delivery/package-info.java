/**
 * Runs a {@code WriteTask} on each partition of an RDD, on the executors or the driver, and tries
 * again. Start at {@code Batch}. It knows no kind of write. Depends on the pool, {@code metrics},
 * {@code watch} and {@code versions}.
 */
@NullMarked
package dev.sinkpool.spark.internal.delivery;

import org.jspecify.annotations.NullMarked;
