/**
 * The pool, which lends connections and leaves their use to the borrower. Read it in this order: a
 * {@code PoolSpec} says which pool a sink has; {@code ConnectionPools} finds that {@code SinkPool},
 * which bounds its loans; {@code ServerPool} keeps each {@code PooledSession} in commons-pool2; and
 * a {@code Loan} gives one back.
 *
 * <p>A session is one link to a server. It has one {@code Connection}, unless sinks take turns on
 * it, as on a database: then each of them has its own. Depends on the SPI, {@code meters} and
 * commons-pool2.
 */
@NullMarked
package dev.sinkpool.pool.connections;

import org.jspecify.annotations.NullMarked;
