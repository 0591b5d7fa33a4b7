/**
 * Writes DStreams, RDDs and Datasets to sinks. Start at {@link dev.sinkpool.spark.Sinks}. The work
 * is done under {@code internal}, in a package for each job. Depends on the pool and on Spark;
 * knows no transport.
 */
@NullMarked
package dev.sinkpool.spark;

import org.jspecify.annotations.NullMarked;
