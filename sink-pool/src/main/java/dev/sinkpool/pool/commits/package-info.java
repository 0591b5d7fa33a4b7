/**
 * What lets the attempts at some records commit once between them: a {@code Fence} in the target's
 * ledger, or {@code CommitNotes} that are kept apart from it. Depends on the SPI, {@code
 * connections} and {@code meters}.
 */
@NullMarked
package dev.sinkpool.pool.commits;

import org.jspecify.annotations.NullMarked;
