/**
 * What a restart resumes from, and the writing of files that survive a crash. Depends on the pool
 * and Jackson.
 */
@NullMarked
package dev.sinkpool.pipeline.internal.state;

import org.jspecify.annotations.NullMarked;
