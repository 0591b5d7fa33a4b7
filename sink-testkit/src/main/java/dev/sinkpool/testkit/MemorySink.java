package dev.sinkpool.testkit;

import dev.sinkpool.api.CommitterConnection;
import dev.sinkpool.api.CommitterFactory;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.Load;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/**
 * A transactional target in this JVM's memory, for testing pipelines under a local Spark master.
 * Serialized copies share the original's records. It has a ledger and a committer, so it can be
 * exactly-once and be overwritten.
 *
 * <pre>{@code
 * try (MemorySink<String> memory = new MemorySink<>()) {
 *   Sinks.write(rdd, Sink.of("test", memory));
 *   assertThat(memory.records()).contains("a");
 * }
 * }</pre>
 *
 * @param <T> the type of the records
 */
public final class MemorySink<T>
    implements LedgerConnectionFactory<T>, CommitterFactory<T>, AutoCloseable {
  private static final long serialVersionUID = 1L;
  private static final Map<UUID, MemoryStore<?>> STORES = new ConcurrentHashMap<>();

  private final UUID id = UUID.randomUUID();

  /**
   * A connection with both abilities.
   *
   * @param <T> the type of the records
   */
  public interface Session<T> extends LedgerConnection<T>, CommitterConnection<T> {}

  public MemorySink() {
    STORES.put(id, new MemoryStore<>());
  }

  /** The committed records, in the order of their commits. */
  public List<T> records() {
    return store().records();
  }

  /** From now on a flush that holds such a record is refused, as by a server's constraint. */
  public void refuse(Predicate<? super T> isBad) {
    store().isBad = isBad;
  }

  /** From now on each call of {@link Connection#commit} first runs this, and fails if it throws. */
  public void beforeCommit(Runnable hook) {
    store().beforeCommit = hook;
  }

  /** From now on each commit runs this once it has taken effect; throwing acts as a lost reply. */
  public void afterCommit(Runnable hook) {
    store().afterCommit = hook;
  }

  /** Breaks every open connection, and refuses new ones until {@link #start}. */
  public void stop() {
    store().stop();
  }

  /** Accepts connections again. */
  public void start() {
    store().running = true;
  }

  /** How many connections have ever been opened. */
  public int connectionsOpened() {
    return store().opened.get();
  }

  /** How many connections are open now. */
  public int connectionsOpen() {
    return store().open.get();
  }

  /** How many stages have been begun, and not cleaned up. */
  public int stagesLeft() {
    return store().stages.size();
  }

  @Override
  public Set<Load.Feature> features() {
    return Set.of(Load.Feature.OVERWRITE, Load.Feature.ATOMIC_APPEND);
  }

  @Override
  public Session<T> open() {
    return new MemoryConnection<>(store());
  }

  /** Frees the records. */
  @Override
  public void close() {
    STORES.remove(id);
  }

  @SuppressWarnings("unchecked")
  private MemoryStore<T> store() {
    MemoryStore<?> store = STORES.get(id);
    if (store == null) {
      throw new FatalException("this MemorySink is closed, or was made in another JVM");
    }
    return (MemoryStore<T>) store;
  }
}
