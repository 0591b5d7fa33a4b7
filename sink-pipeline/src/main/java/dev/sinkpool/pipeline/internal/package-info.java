/**
 * The pipeline's settings and outputs, and its reports of progress. Depends on {@code input},
 * sink-spark, sink-pool and the SPI. Like every package below it, it may change in any release.
 */
@NullMarked
package dev.sinkpool.pipeline.internal;

import org.jspecify.annotations.NullMarked;
