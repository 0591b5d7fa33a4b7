/** The sinks for dead letters: files in a directory, or a table. */
@NullMarked
package dev.sinkpool.spark.internal.letters;

import org.jspecify.annotations.NullMarked;
