/**
 * The exactly-once ledger, as a table that commits with the records.
 *
 * <p>Within this module it may depend on {@code table}, {@code session} and {@code load}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.ledger;

import org.jspecify.annotations.NullMarked;
