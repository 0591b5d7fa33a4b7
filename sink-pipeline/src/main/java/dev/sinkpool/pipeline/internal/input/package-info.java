/**
 * Reads JSON Lines as people save them. What is broken or ambiguous becomes a bad record that names
 * the cause; nothing is guessed. Depends on the SPI and Jackson.
 */
@NullMarked
package dev.sinkpool.pipeline.internal.input;

import org.jspecify.annotations.NullMarked;
