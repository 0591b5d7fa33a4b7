/**
 * Shows how the write of a batch job is getting on: in Spark's UI, on the console and in the
 * meters. Start at {@code JobWatch}. Depends on the pool, {@code dstream}, {@code metrics} and
 * {@code versions}.
 */
@NullMarked
package dev.sinkpool.spark.internal.watch;

import org.jspecify.annotations.NullMarked;
