package dev.sinkpool.http;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;

/**
 * Waits for answers, each of which has a timeout of its own, unless the connection is cancelled.
 */
final class Waits {
  private final CompletableFuture<Void> cancelled = new CompletableFuture<>();

  /** Waits until one of them is done, in whatever way. */
  void forAny(Stream<? extends CompletableFuture<?>> results) {
    try {
      CompletableFuture.anyOf(
              Stream.concat(Stream.of(cancelled), results).toArray(CompletableFuture<?>[]::new))
          .exceptionally(failure -> true)
          .get();
    } catch (InterruptedException | ExecutionException e) {
      Thread.currentThread().interrupt();
      throw new FatalException("interrupted while waiting for an answer", e);
    }
    if (cancelled.isDone()) {
      throw new TransientException("the task was cancelled while it waited for an answer");
    }
  }

  /** The result, or its {@link SinkException}. */
  <V> V resultOf(CompletableFuture<V> result) {
    if (!result.isDone()) {
      forAny(Stream.of(result));
    }
    try {
      return result.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof SinkException failure
          ? failure.reworded(Text.reason(failure), null)
          : e;
    }
  }

  /** Any thread may call it. */
  void cancel() {
    cancelled.complete(null);
  }
}
