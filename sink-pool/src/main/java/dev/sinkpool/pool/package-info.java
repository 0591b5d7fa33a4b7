/**
 * Sinks, and the way of a record through a lease. Users start at {@link dev.sinkpool.pool.Sink}; a
 * binding to an engine, such as Spark's, starts at {@link dev.sinkpool.pool.SinkClient}. A {@code
 * PooledLease} holds a loan from {@code connections}, has its {@code Flusher} deliver the records
 * and its {@code Rejects} take the bad ones, and commits under a guard from {@code commits}.
 * Depends on the SPI, those packages and {@code meters}; knows nothing of Spark or of any
 * transport.
 */
@NullMarked
package dev.sinkpool.pool;

import org.jspecify.annotations.NullMarked;
