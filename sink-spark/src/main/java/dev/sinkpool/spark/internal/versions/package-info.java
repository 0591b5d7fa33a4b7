/**
 * Bridges what differs between versions of Spark and of Scala, since one jar serves all. Depends on
 * Spark alone.
 */
@NullMarked
package dev.sinkpool.spark.internal.versions;

import org.jspecify.annotations.NullMarked;
