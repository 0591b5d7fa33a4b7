/**
 * Implements the SPI's factory and connection, by joining a session, a buffer, loads and the
 * ledger.
 *
 * <p>Within this module it may depend on {@code table}, {@code mapping}, {@code session}, {@code
 * destination}, {@code buffer}, {@code load}, {@code commit} and {@code ledger}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.connection;

import org.jspecify.annotations.NullMarked;
