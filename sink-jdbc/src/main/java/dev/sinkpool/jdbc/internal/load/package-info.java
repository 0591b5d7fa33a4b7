/**
 * Writes that show all at once: overwrites, syncs and atomic appends. {@code DirectLoad} does one
 * in a single writer's transaction. {@code Stages} collect the rows of many writers, for the
 * package {@code commit}. The SQL of a database is in its own package.
 *
 * <p>Within this module it may depend on {@code log}, {@code table}, {@code mapping}, {@code
 * session} and {@code destination}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.load;

import org.jspecify.annotations.NullMarked;
