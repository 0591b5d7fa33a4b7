/**
 * MySQL and MariaDB, with either driver: LOAD DATA from memory, and multi-row statements.
 *
 * <p>Within this module it may depend on {@code log}, {@code table}, {@code session}, {@code
 * writers}, {@code destination} and {@code load}. Nothing depends on it: to remove the database,
 * delete this package and its line in {@code META-INF/services}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.mysql;

import org.jspecify.annotations.NullMarked;
