/**
 * Writes a Dataset: turns its rows into fields, deals them out to writers, and decides from the
 * ledger what is left of a batch. It writes through {@code delivery}.
 */
@NullMarked
package dev.sinkpool.spark.internal.dataset;

import org.jspecify.annotations.NullMarked;
