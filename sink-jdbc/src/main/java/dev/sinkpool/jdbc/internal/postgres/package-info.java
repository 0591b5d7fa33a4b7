/**
 * PostgreSQL: binary COPY, and set-based statements over arrays. It keeps no session state, so it
 * works behind PgBouncer.
 *
 * <p>Within this module it may depend on {@code log}, {@code table}, {@code session}, {@code
 * writers}, {@code destination} and {@code load}. Nothing depends on it: to remove the database,
 * delete this package and its line in {@code META-INF/services}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.postgres;

import org.jspecify.annotations.NullMarked;
