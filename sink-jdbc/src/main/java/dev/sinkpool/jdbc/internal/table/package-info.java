/**
 * What is known of a table, and what is to be written to it, as plain values.
 *
 * <p>It depends on nothing else in this module.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.table;

import org.jspecify.annotations.NullMarked;
