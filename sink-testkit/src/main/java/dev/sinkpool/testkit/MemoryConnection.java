package dev.sinkpool.testkit;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Committer;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.PartWriter;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.testkit.MemoryStore.Entry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** One session on a {@link MemoryStore}. */
final class MemoryConnection<T> implements MemorySink.Session<T>, Ledger {
  private final MemoryStore<T> store;
  private final int stopsAtOpen;
  private final List<T> unflushed = new ArrayList<>();
  private final List<T> flushed = new ArrayList<>();
  private final List<Runnable> changes = new ArrayList<>();
  private Consumer<List<T>> place;
  private boolean locked;
  private boolean closed;

  MemoryConnection(MemoryStore<T> store) {
    this.store = store;
    this.place = store::add;
    this.stopsAtOpen = store.stops.get();
    requireAlive();
    store.opened.incrementAndGet();
    store.open.incrementAndGet();
  }

  @Override
  public void send(T record) {
    unflushed.add(record);
  }

  @Override
  public void flush() {
    requireAlive();
    List<T> chunk = List.copyOf(unflushed);
    unflushed.clear();
    if (chunk.stream().anyMatch(store.isBad)) {
      throw new BadRecordException("the memory sink refuses it");
    }
    flushed.addAll(chunk);
  }

  @Override
  public void commit() {
    flush();
    store.beforeCommit.run();
    place.accept(flushed);
    changes.forEach(Runnable::run);
    endTransaction();
    store.afterCommit.run();
  }

  @Override
  public boolean isAlive() {
    return store.running && store.stops.get() == stopsAtOpen;
  }

  private void requireAlive() {
    if (!isAlive()) {
      throw new TransientException("the memory sink is stopped");
    }
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      endTransaction();
      store.open.decrementAndGet();
    }
  }

  private void endTransaction() {
    flushed.clear();
    place = store::add;
    changes.clear();
    if (locked) {
      locked = false;
      store.ledgerLock.release();
    }
  }

  @Override
  public Committer<T, String, String> committer() {
    return new MemoryCommitter();
  }

  /** A receipt is the name of an attempt. */
  private final class MemoryCommitter implements Committer<T, String, String> {
    @Override
    public Optional<String> begin(Load load) {
      String stage = UUID.randomUUID().toString();
      changes.add(() -> store.stages.put(stage, new ConcurrentHashMap<>()));
      return Optional.of(stage);
    }

    @Override
    public PartWriter<T, String> writer(String stage, Part part) {
      place =
          records ->
              store
                  .stages
                  .getOrDefault(stage, new HashMap<>())
                  .put(part.attempt(), List.copyOf(records));
      return new PartWriter<>(MemoryConnection.this, records -> part.attempt());
    }

    @Override
    public Outcome commit(String stage, Load load, List<String> receipts) {
      Map<String, List<T>> parts = store.stages.get(stage);
      if (parts == null || !parts.keySet().containsAll(receipts)) {
        return new Outcome(Fate.UNKNOWN, "its stage is gone");
      }
      List<T> all = receipts.stream().map(parts::get).flatMap(List::stream).toList();
      Consumer<List<T>> target = load.replacesAll() ? store::replace : store::add;
      changes.add(
          () -> {
            target.accept(all);
            store.stages.remove(stage);
          });
      return new Outcome(Fate.COMMITTED, "committed " + all.size() + " records");
    }

    @Override
    public void cleanUp(String stage) {
      store.stages.remove(stage);
    }
  }

  @Override
  public Ledger ledger() {
    return this;
  }

  @Override
  public Map<String, String> entries(String scope) {
    return store.ledger.entrySet().stream()
        .filter(entry -> entry.getKey().scope().equals(scope))
        .collect(Collectors.toMap(entry -> entry.getKey().key(), Map.Entry::getValue));
  }

  @Override
  public String read(String scope, String key) {
    return store.ledger.computeIfAbsent(new Entry(scope, key), entry -> "");
  }

  @Override
  public Optional<String> lock(String scope, String key) {
    try {
      locked = locked || store.ledgerLock.tryAcquire(10, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (!locked) {
      throw new TransientException("the memory sink's ledger stayed locked");
    }
    return Optional.ofNullable(store.ledger.get(new Entry(scope, key)));
  }

  @Override
  public void write(String scope, String key, String value) {
    changes.add(() -> store.ledger.put(new Entry(scope, key), value));
  }

  @Override
  public void remove(String scope, String key) {
    changes.add(() -> store.ledger.remove(new Entry(scope, key)));
  }
}
