/**
 * Drives a transport's {@code Committer} through pooled connections: {@code Stage} on the driver,
 * {@code StagePart} in each task, and {@code UnstagedLoad} for a load that is declined. Depends on
 * the SPI and on the rest of this module.
 */
@NullMarked
package dev.sinkpool.pool.loads;

import org.jspecify.annotations.NullMarked;
