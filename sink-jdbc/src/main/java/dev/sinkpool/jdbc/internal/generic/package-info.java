/**
 * The dialect of any database, through standard SQL and JDBC's metadata.
 *
 * <p>Within this module it may depend on {@code table}, {@code session} and {@code writers}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.generic;

import org.jspecify.annotations.NullMarked;
