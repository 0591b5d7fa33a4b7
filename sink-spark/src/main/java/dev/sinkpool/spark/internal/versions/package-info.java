/** Bridges what differs between versions of Spark and of Scala, since one jar serves all. */
@NullMarked
package dev.sinkpool.spark.internal.versions;

import org.jspecify.annotations.NullMarked;
