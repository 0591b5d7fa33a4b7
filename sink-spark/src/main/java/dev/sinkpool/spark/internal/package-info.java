/** What Spark and the service loader must be able to reach. Not API. */
@NullMarked
package dev.sinkpool.spark.internal;

import org.jspecify.annotations.NullMarked;
