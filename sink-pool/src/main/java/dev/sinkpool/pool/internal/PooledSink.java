package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TableConnectionFactory;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.CountingConnection;
import dev.sinkpool.api.internal.GuestFactory;
import dev.sinkpool.api.internal.Host;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.api.internal.LoadingConnection;
import dev.sinkpool.api.internal.NewTable;
import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.api.internal.TransactionConnection;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.binding.Backoff;
import dev.sinkpool.pool.binding.BoundLease;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.pool.binding.CommitRecord;
import dev.sinkpool.pool.binding.RejectLimits;
import dev.sinkpool.pool.binding.Rewording;
import dev.sinkpool.pool.binding.SinkLedger;
import dev.sinkpool.pool.binding.Terms;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one implementation of {@link Sink}. */
public final class PooledSink<T> implements BoundSink<T> {
  private static final long serialVersionUID = 1L;
  private static final Logger log = LoggerFactory.getLogger(PooledSink.class);

  /** The session keys of the logins that have worked, as far as this JVM knows. */
  private static final Set<String> LOGINS = ConcurrentHashMap.newKeySet();

  private final String name;
  private final ConnectionFactory<T> factory;
  private final SinkSettings settings;
  private final @Nullable Sink<DeadLetter> deadLetters;
  private final RejectLimits rejectLimits;

  private final Terms terms;
  private final Keys keys;
  private final Repeats repeats;

  public PooledSink(String name, ConnectionFactory<T> factory, SinkSettings settings) {
    Require.that(
        Require.notBlank("name", name).length() <= 100,
        "name",
        Text.quote(name),
        "it must have at most 100 characters");
    this.name = name;
    this.factory = requireNonNull(factory, "factory");
    this.settings = requireNonNull(settings, "settings");
    this.deadLetters = null;
    this.rejectLimits = RejectLimits.of(settings);
    this.terms = Terms.BARE;
    this.keys = Keys.of(name, factory, settings);
    this.repeats =
        settings.guarantee() == Guarantee.EXACTLY_ONCE ? Repeats.ARE_SKIPPED : Repeats.MAY_SHOW;
    Require.that(
        !isExactlyOnce() || factory instanceof LedgerConnectionFactory,
        "guarantee",
        "exactly-once",
        "sink "
            + name
            + " cannot give that, since its transport has no transaction in which to commit progress with the records");
  }

  private PooledSink(
      PooledSink<T> original,
      @Nullable Sink<DeadLetter> deadLetters,
      RejectLimits rejectLimits,
      Terms terms,
      Repeats repeats) {
    this.repeats = repeats;
    this.rejectLimits = rejectLimits;
    this.terms = terms;
    this.name = original.name;
    this.factory = original.factory;
    this.settings = original.settings;
    this.deadLetters = deadLetters;
    this.keys = original.keys;
  }

  @Override
  public BoundSink<T> bound() {
    return this;
  }

  @Override
  public Sink<T> withDeadLetters(Sink<DeadLetter> letters) {
    Require.that(
        !letters.bound().isExactlyOnce(),
        "the guarantee of " + letters.name(),
        "exactly-once",
        "a sink for dead letters must be at-least-once");
    return new PooledSink<>(this, letters, rejectLimits, terms, repeats);
  }

  @Override
  public BoundSink<T> withRejectLimits(RejectLimits limits) {
    return new PooledSink<>(this, deadLetters, limits, terms, repeats);
  }

  @Override
  public boolean isExactlyOnce() {
    return repeats == Repeats.ARE_SKIPPED;
  }

  Repeats repeats() {
    return repeats;
  }

  @Override
  public BoundSink<T> forReplays(@Nullable Load load, @Nullable Schema schema) {
    if (settings.guarantee() != Guarantee.AUTO
        || !(factory instanceof LedgerConnectionFactory<T> target)) {
      return this;
    }
    boolean shows =
        target.showsRepeats()
            || (schema != null
                && (load == null || !load.has(Load.Trait.REPLACES))
                && holdsOfTable(table -> table.showsRepeatOf(schema)));
    boolean needsLedger = load == null ? shows : load.showsRepeat(shows);
    if ((load != null && !needsLedger)
        || !withSlot(slot -> ((LedgerConnection<T>) slot.connection()).canRollBack())) {
      return this;
    }
    // Without a schema, only the records will tell whether they have their keys.
    boolean takesLedger =
        needsLedger
            || (schema == null
                && holdsOfTable(TransactionConnection::makesUpKeys)
                && canHaveLedger());
    return new PooledSink<>(
        this,
        deadLetters,
        rejectLimits,
        terms,
        takesLedger ? Repeats.ARE_SKIPPED : Repeats.FIND_THEIR_ROWS);
  }

  private boolean holdsOfTable(Predicate<TransactionConnection> question) {
    return withSlot(
        slot -> slot.connection() instanceof TransactionConnection table && question.test(table));
  }

  private boolean canHaveLedger() {
    try {
      return withLedger(ledger -> true);
    } catch (FatalException e) {
      log.debug("{} goes without a ledger", this, e);
      return false;
    }
  }

  @Override
  public void moveCounters(Map<String, Long> highest) {
    if (!highest.isEmpty()) {
      withSlot(
          slot -> {
            ((CountingConnection) slot.connection()).moveCounters(highest);
            return true;
          });
    }
  }

  @Override
  public BoundSink<T> withTerms(Terms other) {
    return new PooledSink<>(
        this,
        deadLetters == null
            ? null
            : deadLetters
                .bound()
                .withTerms(
                    Terms.BARE.keepingConnections(other.keepsConnections()).pacedBy(other.pacer())),
        rejectLimits,
        other,
        repeats);
  }

  @Override
  public Terms terms() {
    return terms;
  }

  @Override
  public boolean hasDeadLetters() {
    return deadLetters != null;
  }

  @Override
  public RejectLimits rejectLimits() {
    return rejectLimits;
  }

  @Override
  public Backoff backoff() {
    return new SinkBackoff(this);
  }

  @Override
  public void showGauge(String gauge, String description, DoubleSupplier value) {
    SinkMeters.show(name, gauge, description, value);
  }

  @Override
  public void countSkip() {
    SinkMeters.of(name).replaysSkipped.increment();
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public SinkSettings settings() {
    return settings;
  }

  @Override
  public BoundLease<T> borrow() {
    requireNoPositions();
    return lease("record ", null, true);
  }

  private void requireNoPositions() {
    if (isExactlyOnce()) {
      throw new FatalException(
          "sink "
              + name
              + " is exactly-once, but these records have no position to commit; write them through Sinks, or make the sink at-least-once");
    }
  }

  @Override
  public BoundLease<T> lease(String originPrefix, @Nullable Span span) {
    return lease(originPrefix, span, false);
  }

  private BoundLease<T> lease(String originPrefix, @Nullable Span span, boolean isByHand) {
    try {
      return new PooledLease<>(this, originPrefix, isExactlyOnce() ? span : null, isByHand);
    } catch (RuntimeException e) {
      throw counted(e);
    }
  }

  @Override
  public void write(Iterable<? extends T> records) {
    requireNoPositions();
    prepare(null);
    Set<Iterator<?>> used = Collections.newSetFromMap(new IdentityHashMap<>());
    withTerms(
            (records instanceof Collection ? terms.repeatable() : terms)
                .noting(CommitRecord.local()))
        .repeat(
            attempt -> {
              Iterator<? extends T> iterator = records.iterator();
              if (used.contains(iterator)) {
                throw new FatalException(
                    this
                        + ": the write failed, and cannot be repeated because its records can be iterated only once; pass a collection");
              }
              if (iterator.hasNext()) {
                try (BoundLease<T> lease = attempt.lease("record ", null)) {
                  used.add(iterator);
                  if (!lease.isReplay()) {
                    iterator.forEachRemaining(lease::send);
                    lease.commit();
                  }
                }
              }
              return true;
            });
  }

  @Override
  public void check() {
    try (var connection = factory.open()) {
      factory.validate();
    } catch (RuntimeException e) {
      throw Rewording.named(name, e);
    }
  }

  @Override
  public void validate() {
    try {
      factory.validate();
      noteLogin();
    } catch (TransientException e) {
      log.warn("sink {} cannot be checked yet: {}", name, e.getMessage());
    } catch (RuntimeException e) {
      throw Rewording.named(name, e);
    }
    if (deadLetters != null) {
      deadLetters.bound().validate();
    }
    var unused = SinkMeters.of(name);
  }

  @Override
  public List<Span> committed(String stream) {
    return isExactlyOnce()
        ? withLedger(
            ledger -> ledger.committed(stream).values().stream().flatMap(List::stream).toList())
        : List.of();
  }

  @Override
  public void forget(String stream, Collection<String> shards) {
    if (isExactlyOnce() && !shards.isEmpty()) {
      withLedger(
          ledger -> {
            shards.forEach(shard -> ledger.remove(stream, shard));
            return true;
          });
    }
  }

  @Override
  public <V> V withLedger(Function<SinkLedger, V> work) {
    return withSlot(slot -> SinkLedger.within(slot.ledger(), name, work));
  }

  @Override
  public boolean prepare(@Nullable Schema schema) {
    return prepare(schema, false);
  }

  @Override
  public boolean prepareAbsent(Schema schema) {
    return prepare(schema, true);
  }

  private boolean prepare(@Nullable Schema schema, boolean wasAbsent) {
    AtomicBoolean mayHaveCreated = new AtomicBoolean();
    boolean hasCreated =
        factory instanceof TableConnectionFactory<T> table
            && table.wantsPreparing(schema)
            && withSlot(
                slot -> {
                  if (slot.connection() instanceof LoadingConnection<T> loading) {
                    boolean isOwnIfEmpty = mayHaveCreated.getAndSet(wasAbsent);
                    return loading.provide(schema)
                        || (isOwnIfEmpty && loading.newTable().isEmpty());
                  }
                  slot.table().prepare(schema);
                  return false;
                });
    try {
      prepareDeadLetters();
    } catch (SinkException e) {
      if (hasCreated) {
        withNewTable(table -> table.drop(0));
      }
      throw e;
    }
    return hasCreated;
  }

  @Override
  public <V> V withNewTable(Function<NewTable, V> work) {
    return withSlotOnce(slot -> work.apply(((LoadingConnection<T>) slot.connection()).newTable()));
  }

  @Override
  public void prepareDeadLetters() {
    if (deadLetters != null) {
      deadLetters.bound().prepare(null);
    }
  }

  @Override
  public <V> V withStaging(Function<Staging<T>, V> work) {
    return withSlotOnce(slot -> work.apply(slot.staging()));
  }

  @Override
  public Optional<Schema> schema() {
    return isTable() ? withSlot(slot -> slot.table().schema()) : Optional.empty();
  }

  private <V> V withSlot(Function<Slot<T>, V> work) {
    return backoff().retry(() -> withSlotOnce(work));
  }

  private <V> V withSlotOnce(Function<Slot<T>, V> work) {
    try (Slot<T> slot = PoolRegistry.borrow(this)) {
      V result = work.apply(slot);
      Host.CURRENT.requireNotCancelled();
      slot.connection().commit();
      slot.markClean();
      return result;
    } catch (RuntimeException e) {
      throw counted(e);
    }
  }

  /** Counts a failure, and puts the sink's name to it. */
  SinkException counted(RuntimeException failure) {
    SinkException named = Rewording.named(name, failure);
    SinkMeters.of(name).failed(named);
    return named;
  }

  @Override
  public ConnectionFactory<T> factory() {
    return factory;
  }

  @Nullable Sink<DeadLetter> deadLetters() {
    return deadLetters;
  }

  Keys keys() {
    return keys;
  }

  void noteLogin() {
    if (factory instanceof GuestFactory) {
      LOGINS.add(keys.session());
    }
  }

  boolean hasLoggedIn() {
    return LOGINS.contains(keys.session());
  }

  @Override
  public String toString() {
    return "sink " + name;
  }
}
