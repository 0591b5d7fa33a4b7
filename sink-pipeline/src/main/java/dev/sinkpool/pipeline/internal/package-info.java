/**
 * The pipeline's settings and outputs. Like every package below it, it may change in any release.
 */
@NullMarked
package dev.sinkpool.pipeline.internal;

import org.jspecify.annotations.NullMarked;
