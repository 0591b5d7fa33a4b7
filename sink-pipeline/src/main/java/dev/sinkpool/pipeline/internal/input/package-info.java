/**
 * Reads JSON as people and their tools save it. What is broken or ambiguous becomes a bad record
 * that names the cause; nothing is guessed. Depends on the SPI and Jackson.
 */
@NullMarked
package dev.sinkpool.pipeline.internal.input;

import org.jspecify.annotations.NullMarked;
