package dev.sinkpool.pool.binding;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TableConnectionFactory;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.api.internal.LoadingConnection;
import dev.sinkpool.api.internal.NewTable;
import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.Span;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What a binding, such as Spark's, needs of a sink beyond {@link Sink}. {@link Sink#bound} gives
 * it.
 *
 * @param <T> the type of the records
 */
public interface BoundSink<T> extends Sink<T> {
  @Override
  BoundLease<T> borrow();

  ConnectionFactory<T> factory();

  boolean isExactlyOnce();

  /**
   * This sink for a source that can replay. Under {@link Guarantee#AUTO} it is exactly-once, if the
   * target can be and a repeat would show. It asks the target, whose table must exist.
   *
   * @param load what each batch is, if it is one
   * @param schema that of the records, if they have one
   */
  BoundSink<T> forReplays(@Nullable Load load, @Nullable Schema schema);

  /** See {@link CountingConnection}. */
  void moveCounters(Map<String, Long> highest);

  default boolean isTable() {
    return factory() instanceof TableConnectionFactory;
  }

  /**
   * Fails on what is wrong for good; a target that is only away gets a warning. The sink's meters
   * then appear, at zero, so that their first increase can be seen.
   */
  void validate();

  /**
   * Has a table created, widened or checked, if its settings ask for that; and so the table of dead
   * letters.
   *
   * @return whether it has created the table, and {@link #withNewTable} can remove it again
   */
  boolean prepare(@Nullable Schema schema);

  /**
   * The same for a table that was not there a moment ago. If an attempt has lost its link, and the
   * next finds an empty table, that is the one which it has made.
   */
  boolean prepareAbsent(Schema schema);

  /**
   * Works on that table, with one attempt. The factory must be a {@link LoadingConnection.Factory}.
   */
  <V> V withNewTable(Function<NewTable, V> work);

  /** The same for the table of dead letters alone. */
  void prepareDeadLetters();

  /** Works on stages, with one attempt. The factory must be a {@link LoadingConnection.Factory}. */
  <V> V withStaging(Function<Staging<T>, V> work);

  /** The columns of the target; nothing if it is no table, or not there yet. */
  Optional<Schema> schema();

  /**
   * A lease for records with positions.
   *
   * @param originPrefix followed by its position, the origin of a record that knows none
   * @param span if given, an exactly-once sink commits it with the records
   */
  BoundLease<T> lease(String originPrefix, @Nullable Span span);

  /**
   * Reads and changes an exactly-once sink's ledger. The work is repeated after a transient
   * failure.
   */
  <V> V withLedger(Function<SinkLedger, V> work);

  /** Fresh waits for one piece of work, under this sink's retry settings and meters. */
  Backoff backoff();

  /**
   * Repeats the attempt as {@link Backoff#retry} does. Each time it gets this sink under the terms
   * that the failures so far call for.
   */
  default <V> V repeat(Function<BoundSink<T>, V> attempt) {
    var terms = new AtomicReference<>(terms());
    return backoff()
        .retry(
            () -> {
              Terms tried = requireNonNull(terms.get());
              try {
                return attempt.apply(withTerms(tried));
              } catch (SinkException e) {
                terms.set(tried.after(e));
                throw e;
              }
            });
  }

  Terms terms();

  BoundSink<T> withTerms(Terms terms);

  boolean hasDeadLetters();

  RejectLimits rejectLimits();

  BoundSink<T> withRejectLimits(RejectLimits limits);

  /** Counts a batch that the ledger holds already. */
  void countSkip();

  /** Adds a gauge that only some sinks have, or points it at a new value. */
  void showGauge(String name, String description, DoubleSupplier value);
}
