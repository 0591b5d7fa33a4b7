/**
 * Reads the files of dead letters, and sends the letters again. Depends on the outputs, {@code
 * input}, sink-pool, sink-spark's files and Jackson.
 */
@NullMarked
package dev.sinkpool.pipeline.internal.letters;

import org.jspecify.annotations.NullMarked;
