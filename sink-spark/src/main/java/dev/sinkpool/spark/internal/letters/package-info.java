/**
 * The sinks for dead letters: files in a directory, or a table. Depends on the pool and {@code
 * files}.
 */
@NullMarked
package dev.sinkpool.spark.internal.letters;

import org.jspecify.annotations.NullMarked;
