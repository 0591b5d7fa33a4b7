/**
 * The sources: files, Kafka and a socket. Each cuts its input into batches and hands them to the
 * outputs.
 */
@NullMarked
package dev.sinkpool.pipeline.internal.source;

import org.jspecify.annotations.NullMarked;
