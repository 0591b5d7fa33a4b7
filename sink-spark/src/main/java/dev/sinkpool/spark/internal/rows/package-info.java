/**
 * Spark's rows, schemas and predicates in Sinkpool's terms, and the dealing of rows into buckets.
 * Depends on the pool, {@code delivery} and {@code versions}.
 */
@NullMarked
package dev.sinkpool.spark.internal.rows;

import org.jspecify.annotations.NullMarked;
