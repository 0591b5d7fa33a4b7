package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.pool.binding.BoundSink;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A stage that other jobs leave alone for as long as this is open. Closing this removes it. */
final class KeptStage implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(KeptStage.class);

  private final BoundSink<Fields> sink;
  private final Staging.Stage stage;
  private final CountDownLatch closed = new CountDownLatch(1);

  KeptStage(BoundSink<Fields> sink, Staging.Stage stage) {
    this.sink = sink;
    this.stage = stage;
    Deadline.daemon(this::beat, "sinkpool-stage-keeper").start();
  }

  private void beat() {
    try {
      while (!closed.await(Staging.BEAT.toMillis(), TimeUnit.MILLISECONDS)) {
        attempt(staging -> staging.keepAlive(stage))
            .ifPresent(failure -> log.debug("a sign of life for {} failed", stage, failure));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** False if it is there, or if the server cannot be asked. */
  boolean isGone() {
    try {
      return !sink.withStaging(staging -> staging.exists(stage));
    } catch (SinkException e) {
      return false;
    }
  }

  @Override
  public void close() {
    closed.countDown();
    boolean wasInterrupted = Thread.interrupted(); // A query that is being stopped tidies up too.
    attempt(staging -> staging.close(stage))
        .ifPresent(
            failure ->
                log.warn(
                    "{}; {} is left for a later write to remove", failure.getMessage(), stage));
    if (wasInterrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private Optional<SinkException> attempt(Consumer<Staging<Fields>> work) {
    try {
      sink.withStaging(
          staging -> {
            work.accept(staging);
            return true;
          });
      return Optional.empty();
    } catch (SinkException e) {
      return Optional.of(e);
    }
  }
}
