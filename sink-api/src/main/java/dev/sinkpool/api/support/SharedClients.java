package dev.sinkpool.api.support;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Clients that the connections of a JVM share, such as an HTTP client: one for equal settings. A
 * client is closed when its last connection is, and so with the pool. Keep this in a static field.
 * Thread-safe.
 *
 * @param <K> the settings of a client, which must have {@code equals}
 * @param <C> the client
 */
public final class SharedClients<K, C> {
  private final Function<K, C> open;
  private final Consumer<C> close;
  private final Map<K, Held<C>> held = new HashMap<>();

  private record Held<C>(C client, Set<Object> shares) {}

  /** {@code open} runs under a lock, so it should not wait for a server. */
  public SharedClients(Function<K, C> open, Consumer<C> close) {
    this.open = open;
    this.close = close;
  }

  /** A share in the client for these settings, which is opened if nobody has it yet. */
  public synchronized Share<C> take(K settings) {
    Held<C> shared =
        held.computeIfAbsent(settings, key -> new Held<>(open.apply(key), new HashSet<>()));
    Object ticket = new Object();
    shared.shares().add(ticket);
    return new Share<>(
        shared.client(),
        () -> {
          if (wasLast(settings, shared, ticket)) {
            close.accept(shared.client());
          }
        });
  }

  private synchronized boolean wasLast(K settings, Held<C> shared, Object ticket) {
    return shared.shares().remove(ticket)
        && shared.shares().isEmpty()
        && held.remove(settings) != null;
  }

  /**
   * One connection's hold on a client.
   *
   * @param <C> the client
   */
  public static final class Share<C> implements AutoCloseable {
    private final C client;
    private final Runnable release;

    private Share(C client, Runnable release) {
      this.client = client;
      this.release = release;
    }

    public C client() {
      return client;
    }

    /** Gives the share up. A second call does nothing. */
    @Override
    public void close() {
      release.run();
    }
  }
}
