/**
 * Registers the transport as the sink type {@code jdbc}. It depends on the public package and on
 * {@code destination}, and nothing depends on it. Like every package below it, it may change in any
 * release.
 *
 * <p>Those are layers, none of which depends on the public package or on a later one: {@code log},
 * {@code table}, {@code mapping}, {@code session}, {@code writers}, {@code generic}, {@code
 * destination}, {@code buffer}, {@code load}, {@code ledger}, {@code connection}, and the
 * databases.
 */
@NullMarked
package dev.sinkpool.jdbc.internal;

import org.jspecify.annotations.NullMarked;
