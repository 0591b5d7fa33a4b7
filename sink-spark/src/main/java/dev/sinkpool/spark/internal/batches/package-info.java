/**
 * Exactly-once for whole batches: what the ledger notes of one, and what is left to write of it.
 * Depends on the pool and {@code rows}.
 */
@NullMarked
package dev.sinkpool.spark.internal.batches;

import org.jspecify.annotations.NullMarked;
