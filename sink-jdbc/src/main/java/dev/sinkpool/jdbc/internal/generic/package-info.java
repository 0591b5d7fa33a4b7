/**
 * Any database, through standard SQL and JDBC metadata. The other dialects fall back on its
 * writers.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.generic;

import org.jspecify.annotations.NullMarked;
