/**
 * Runs a pipeline file: a source, its sinks, and the state to resume from. Start at {@link
 * dev.sinkpool.pipeline.Pipeline}. Depends on the packages below it, sink-spark, sink-pool and the
 * SPI; knows neither Guice nor any transport.
 */
@NullMarked
package dev.sinkpool.pipeline;

import org.jspecify.annotations.NullMarked;
