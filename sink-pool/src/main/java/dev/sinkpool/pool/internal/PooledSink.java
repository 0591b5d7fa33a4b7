package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TableConnectionFactory;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.pool.Span;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one implementation of {@link Sink}, with what the Spark bindings need beyond it. */
public final class PooledSink<T> implements Sink<T> {
  private static final long serialVersionUID = 1L;
  private static final Logger log = LoggerFactory.getLogger(PooledSink.class);

  private final String name;
  private final ConnectionFactory<T> factory;
  private final SinkSettings settings;
  private final @Nullable Sink<DeadLetter> deadLetters;
  private final RejectLimits rejectLimits;

  /** Finds the pool. It is worked out once, so that every deserialized copy has the same. */
  private final String poolKey;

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
    this.poolKey = SerialForm.digest("sink " + name, name, factory, settings);
    Require.that(
        !isExactlyOnce() || factory instanceof LedgerConnectionFactory,
        "guarantee",
        "exactly-once",
        "sink "
            + name
            + " cannot give that, since its transport has no transaction in which to commit progress with the records");
  }

  private PooledSink(
      PooledSink<T> original, @Nullable Sink<DeadLetter> deadLetters, RejectLimits rejectLimits) {
    this.rejectLimits = rejectLimits;
    this.name = original.name;
    this.factory = original.factory;
    this.settings = original.settings;
    this.deadLetters = deadLetters;
    this.poolKey = original.poolKey;
  }

  public static <T> PooledSink<T> of(Sink<T> sink) {
    return (PooledSink<T>) sink;
  }

  @Override
  public Sink<T> withDeadLetters(Sink<DeadLetter> letters) {
    Require.that(
        !of(letters).isExactlyOnce(),
        "the guarantee of " + letters.name(),
        "exactly-once",
        "a sink for dead letters must be at-least-once");
    return new PooledSink<>(this, letters, rejectLimits);
  }

  /**
   * This sink for records that it has rejected before, any number of which may be rejected again.
   */
  public PooledSink<T> forSecondTries(Sink<DeadLetter> letters) {
    return new PooledSink<>(this, letters, RejectLimits.NONE);
  }

  /** This sink for the rest of a batch, of which so many records are committed. */
  public PooledSink<T> after(long rejected, long written) {
    return new PooledSink<>(this, deadLetters, rejectLimits.after(rejected, written));
  }

  public RejectLimits rejectLimits() {
    return rejectLimits;
  }

  /** Counts a batch that the ledger holds already. */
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

  public boolean isExactlyOnce() {
    return settings.guarantee() == Guarantee.EXACTLY_ONCE;
  }

  @Override
  public Lease<T> borrow() {
    if (isExactlyOnce()) {
      throw new FatalException(
          "sink "
              + name
              + " is exactly-once, but these records have no position to commit; write them through Sinks, or make the sink at-least-once");
    }
    return lease("record ", null);
  }

  /**
   * A lease for records with positions.
   *
   * @param originPrefix followed by its position, the origin of a record that knows none
   * @param span if given, an exactly-once sink commits it with the records
   */
  public PooledLease<T> lease(String originPrefix, @Nullable Span span) {
    try {
      return new PooledLease<>(this, originPrefix, isExactlyOnce() ? span : null);
    } catch (RuntimeException e) {
      throw counted(e);
    }
  }

  @Override
  public void write(Iterable<? extends T> records) {
    prepare(null);
    Set<Iterator<?>> used = Collections.newSetFromMap(new IdentityHashMap<>());
    Backoff.retry(
        this,
        () -> {
          Iterator<? extends T> iterator = records.iterator();
          if (used.contains(iterator)) {
            throw new FatalException(
                this
                    + ": the write failed, and cannot be repeated because its records can be iterated only once; pass a collection");
          }
          if (iterator.hasNext()) {
            try (Lease<T> lease = borrow()) {
              used.add(iterator);
              iterator.forEachRemaining(lease::send);
              lease.commit();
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
      throw Failures.named(name, e);
    }
  }

  /** Fails on what is wrong for good; a target that is only away gets a warning. */
  public void validate() {
    try {
      factory.validate();
    } catch (TransientException e) {
      log.warn("sink {} cannot be checked yet: {}", name, e.getMessage());
    } catch (RuntimeException e) {
      throw Failures.named(name, e);
    }
    if (deadLetters != null) {
      of(deadLetters).validate();
    }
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

  /**
   * Reads and changes an exactly-once sink's ledger. The work is repeated after a transient
   * failure.
   */
  public <V> V withLedger(Function<SinkLedger, V> work) {
    return withLoan(
        loan -> {
          SinkLedger ledger = new SinkLedger(loan.ledger(), name);
          V result = work.apply(ledger);
          ledger.apply();
          return result;
        });
  }

  /**
   * Has a table created, widened or checked, if its settings ask for that; and so the table of dead
   * letters.
   */
  public void prepare(@Nullable Schema schema) {
    if (factory instanceof TableConnectionFactory<T> table && table.wantsPreparing()) {
      withLoan(
          loan -> {
            loan.table().prepare(schema);
            return true;
          });
    }
    if (deadLetters != null) {
      of(deadLetters).prepare(null);
    }
  }

  public boolean isTable() {
    return factory instanceof TableConnectionFactory;
  }

  /** The columns of the target; nothing if it is no table, or not there yet. */
  public Optional<Schema> schema() {
    return isTable() ? withLoan(loan -> loan.table().schema()) : Optional.empty();
  }

  private <V> V withLoan(Function<Loan<T>, V> work) {
    return Backoff.retry(
        this,
        () -> {
          try (Loan<T> loan = PoolRegistry.borrow(this)) {
            V result = work.apply(loan);
            loan.connection().commit();
            loan.markClean();
            return result;
          } catch (RuntimeException e) {
            throw counted(e);
          }
        });
  }

  /** Counts a failure, and puts the sink's name to it. */
  SinkException counted(RuntimeException failure) {
    SinkException named = Failures.named(name, failure);
    SinkMeters.of(name).failed(named);
    return named;
  }

  public ConnectionFactory<T> factory() {
    return factory;
  }

  @Nullable Sink<DeadLetter> deadLetters() {
    return deadLetters;
  }

  String poolKey() {
    return poolKey;
  }

  @Override
  public String toString() {
    return "sink " + name;
  }
}
