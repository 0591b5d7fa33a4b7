package dev.sinkpool.pool;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.commits.CommitRecord;
import dev.sinkpool.pool.connections.PoolSpec;
import dev.sinkpool.pool.meters.SinkMeters;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The one implementation of {@link Sink}. Each call works through a {@link SinkClient} of its own.
 */
final class PooledSink<T> implements Sink<T> {
  private static final long serialVersionUID = 2L;
  private static final Logger log = LoggerFactory.getLogger(PooledSink.class);

  final PoolSpec<T> pool;
  final Repeats repeats;
  private final SinkSettings settings;
  private final @Nullable Sink<DeadLetter> deadLetters;

  private PooledSink(
      PoolSpec<T> pool,
      SinkSettings settings,
      @Nullable Sink<DeadLetter> deadLetters,
      Repeats repeats) {
    this.pool = pool;
    this.settings = settings;
    this.deadLetters = deadLetters;
    this.repeats = repeats;
  }

  static <T> PooledSink<T> of(String name, ConnectionFactory<T> factory, SinkSettings settings) {
    Require.that(
        Require.notBlank("name", name).length() <= 100,
        "name",
        Text.quote(name),
        "it must have at most 100 characters");
    requireNonNull(factory, "factory");
    boolean isExactlyOnce =
        requireNonNull(settings, "settings").guarantee() == Guarantee.EXACTLY_ONCE;
    var limits =
        new PoolSpec.Limits(
            settings.maxSize(),
            settings.idleTimeout(),
            settings.maxLifetime(),
            settings.borrowTimeout(),
            settings.leakThreshold());
    PoolSpec<T> pool = PoolSpec.of(name, factory, limits, settings);
    Require.that(
        !isExactlyOnce || factory instanceof LedgerConnectionFactory,
        "guarantee",
        "exactly-once",
        "sink "
            + name
            + " cannot give that, since its transport has no transaction in which to commit progress with the records");
    return new PooledSink<>(
        pool, settings, null, isExactlyOnce ? Repeats.ARE_SKIPPED : Repeats.MAY_SHOW);
  }

  @Override
  public Sink<T> withDeadLetters(Sink<DeadLetter> letters) {
    Require.that(
        !letters.isExactlyOnce(),
        "the guarantee of " + letters.name(),
        "exactly-once",
        "a sink for dead letters must be at-least-once");
    return new PooledSink<>(pool, settings, letters, repeats);
  }

  Sink<T> with(Repeats other) {
    return new PooledSink<>(pool, settings, deadLetters, other);
  }

  @Override
  public String name() {
    return pool.sink();
  }

  @Override
  public SinkSettings settings() {
    return settings;
  }

  @Override
  public ConnectionFactory<T> factory() {
    return pool.factory();
  }

  @Override
  public Optional<Sink<DeadLetter>> deadLetters() {
    return Optional.ofNullable(deadLetters);
  }

  @Override
  public boolean isExactlyOnce() {
    return repeats == Repeats.ARE_SKIPPED;
  }

  @Override
  public Lease<T> borrow() {
    return SinkClient.of(this).borrow();
  }

  @Override
  public void write(Iterable<? extends T> records) {
    SinkClient<T> client = SinkClient.of(this);
    client.requireNoPositions();
    new Tables(client).prepare(null);
    LeaseOptions options = LeaseOptions.of(this).repeatable(records instanceof Collection);
    CommitRecord commits = CommitRecord.local();
    Set<Iterator<?>> used = Collections.newSetFromMap(new IdentityHashMap<>());
    client
        .backoff()
        .repeat(
            () -> {
              Iterator<? extends T> iterator = records.iterator();
              if (used.contains(iterator)) {
                throw new FatalException(
                    this
                        + ": the write failed, and cannot be repeated because its records can be iterated only once; pass a collection");
              }
              if (iterator.hasNext()) {
                try (PooledLease<T> lease = client.lease("record ", options)) {
                  used.add(iterator);
                  if (lease.noteCommitsIn(commits, null).isEmpty()) {
                    for (long position = 1; iterator.hasNext(); position++) {
                      lease.send(iterator.next(), position);
                    }
                    lease.commit();
                  }
                }
              }
            });
  }

  @Override
  public void check() {
    try (var connection = factory().open()) {
      factory().validate();
    } catch (RuntimeException e) {
      throw named(e);
    }
  }

  @Override
  public void validate() {
    try {
      factory().validate();
      Backoff.noteLogin(pool);
    } catch (TransientException e) {
      log.warn("{} cannot be checked yet: {}", this, e.getMessage());
    } catch (RuntimeException e) {
      throw named(e);
    }
    deadLetters().ifPresent(Sink::validate);
    var unused = SinkMeters.of(name());
  }

  @Override
  public List<Span> committed(String stream) {
    List<Span> spans = new ArrayList<>();
    if (isExactlyOnce()) {
      SinkClient.of(this)
          .withLedger(ledger -> ledger.committed(stream))
          .forEach(
              (shard, all) ->
                  all.ranges()
                      .forEach(
                          range ->
                              spans.add(new Span(stream, shard, range.from(), range.until()))));
    }
    return List.copyOf(spans);
  }

  @Override
  public void forget(String stream, Collection<String> shards) {
    if (isExactlyOnce() && !shards.isEmpty()) {
      SinkClient.of(this)
          .withLedger(
              ledger -> {
                shards.forEach(shard -> ledger.remove(stream, shard));
                return true;
              });
    }
  }

  /** The failure with this sink's name in front. One of no kind becomes fatal. */
  SinkException named(RuntimeException failure) {
    String name = this + ": ";
    if (!(failure instanceof SinkException known)) {
      return new FatalException(name + failure, failure);
    }
    String reason = Text.reason(known);
    return known.reworded(reason.startsWith(name) ? reason : name + reason, known);
  }

  @Override
  public String toString() {
    return "sink " + name();
  }
}
