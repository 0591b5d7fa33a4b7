/**
 * Opens a session on a database, and runs SQL on it under deadlines and in transactions. It
 * declares what a dialect must answer, and finds the one for a URL among those that have
 * registered.
 *
 * <p>Within this module it may depend on {@code table} alone.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.session;

import org.jspecify.annotations.NullMarked;
