/**
 * What is known of a table, and what is to be written to it. Plain values that depend on nothing
 * else here.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.table;

import org.jspecify.annotations.NullMarked;
