/**
 * Writes rows by standard SQL. Every dialect falls back on these writers.
 *
 * <p>Within this module it may depend on {@code table} and {@code session}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.writers;

import org.jspecify.annotations.NullMarked;
