/** Reads ranges of Kafka offsets, and asks Kafka about its topics. Not API. */
@NullMarked
package dev.sinkpool.spark.internal.kafka;

import org.jspecify.annotations.NullMarked;
