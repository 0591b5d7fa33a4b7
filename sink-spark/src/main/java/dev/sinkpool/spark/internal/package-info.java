/** What Spark, the service loader and Sinkpool's pipeline must be able to reach. Not API. */
@NullMarked
package dev.sinkpool.spark.internal;

import org.jspecify.annotations.NullMarked;
