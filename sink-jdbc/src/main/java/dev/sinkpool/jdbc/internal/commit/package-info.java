/**
 * Brings staged rows into their tables. {@code StageCommit} picks one of two ways: {@code
 * SwapCommit} replaces the table, and {@code DifferenceCommit} compares without a lock and then
 * changes only the rows that differ.
 *
 * <p>Within this module it may depend on {@code table}, {@code mapping}, {@code session}, {@code
 * destination} and {@code load}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.commit;

import org.jspecify.annotations.NullMarked;
