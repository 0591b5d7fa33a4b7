/**
 * Matches fields to columns, and turns each value into the one Java form that its column's kind
 * has. It never talks to a database.
 *
 * <p>Within this module it may depend on {@code log} and {@code table}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.mapping;

import org.jspecify.annotations.NullMarked;
