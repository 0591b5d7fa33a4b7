/**
 * Keeps the records between two flushes, writes them, and finds the bad ones when the server
 * refuses.
 *
 * <p>Within this module it may depend on {@code log}, {@code table}, {@code mapping}, {@code
 * session}, {@code writers} and {@code destination}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.buffer;

import org.jspecify.annotations.NullMarked;
