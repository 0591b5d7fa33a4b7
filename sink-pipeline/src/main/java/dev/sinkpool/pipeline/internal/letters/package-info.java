/** Reads the files of dead letters, and sends the letters again. */
@NullMarked
package dev.sinkpool.pipeline.internal.letters;

import org.jspecify.annotations.NullMarked;
