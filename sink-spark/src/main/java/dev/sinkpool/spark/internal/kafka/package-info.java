// needs: kafka
/**
 * Reads ranges of Kafka offsets, asks Kafka about its topics, and keeps a direct stream in step
 * with its ledger. Depends on the pool and {@code versions}.
 */
@NullMarked
package dev.sinkpool.spark.internal.kafka;

import org.jspecify.annotations.NullMarked;
