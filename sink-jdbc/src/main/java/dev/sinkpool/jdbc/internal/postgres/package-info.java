/**
 * PostgreSQL: binary COPY, and set-based statements over arrays. It keeps no session state, so it
 * works behind PgBouncer.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.postgres;

import org.jspecify.annotations.NullMarked;
