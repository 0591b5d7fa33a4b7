/**
 * Writes that show all at once: overwrites and atomic appends. {@code DirectLoad} does one in a
 * single transaction, and so defines the result. {@code Stages} reach the same result faster, where
 * they can. The SQL of a database is in its own package.
 *
 * <p>Within this module it may depend on {@code log}, {@code table}, {@code mapping}, {@code
 * session} and {@code destination}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.load;

import org.jspecify.annotations.NullMarked;
