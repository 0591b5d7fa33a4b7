/**
 * Matches fields to columns, and turns each value into the one Java form that its column's kind
 * has. It never talks to a database.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.mapping;

import org.jspecify.annotations.NullMarked;
