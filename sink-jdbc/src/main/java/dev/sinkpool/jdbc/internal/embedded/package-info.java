/**
 * The databases that run inside the JVM, each a small subclass of the generic dialect.
 *
 * <p>Within this module it may depend on {@code log}, {@code table}, {@code session}, {@code load}
 * and {@code generic}. Nothing depends on it: to remove a database, delete its class and its line
 * in {@code META-INF/services}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.embedded;

import org.jspecify.annotations.NullMarked;
