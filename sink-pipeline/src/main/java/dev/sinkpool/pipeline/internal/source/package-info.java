/**
 * The sources: files, Kafka and a socket. Each cuts its input into batches and hands them to the
 * outputs. Depends on those, {@code input}, {@code state}, sink-spark, sink-pool and Kafka's
 * client.
 */
@NullMarked
package dev.sinkpool.pipeline.internal.source;

import org.jspecify.annotations.NullMarked;
