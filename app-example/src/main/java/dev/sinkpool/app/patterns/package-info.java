// needs: jdbc
/**
 * The ways to hold a connection in Spark, from the one that fails to the fastest. Each step can be
 * read alone; docs/patterns.md explains them. Depends on sink-spark, the JDBC transport and the
 * embedded PostgreSQL.
 */
@NullMarked
package dev.sinkpool.app.patterns;

import org.jspecify.annotations.NullMarked;
