/**
 * One class for each kind of write, which says what a task does with its partition. Start at {@code
 * Append}. Depends on {@code delivery}, which runs them, and on the pool, {@code batches}, {@code
 * rows}, {@code metrics} and {@code watch}.
 */
@NullMarked
package dev.sinkpool.spark.internal.write;

import org.jspecify.annotations.NullMarked;
