package dev.sinkpool.pool;

import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.database.TableConnection;
import dev.sinkpool.api.database.TableFactory;
import dev.sinkpool.api.database.TargetTable;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The work on a sink's table and on that of its dead letters, as far as they have any. */
public record Tables(SinkClient<?> client) {
  public boolean isTable() {
    return client.sink.factory() instanceof TableFactory;
  }

  /** The columns of the target; nothing if it is no table, or not there yet. */
  public Optional<Schema> schema() {
    return isTable() ? retrying(TargetTable::schema) : Optional.empty();
  }

  /**
   * Has both tables created, widened or checked, if their settings ask for that.
   *
   * @return whether it has created the sink's own
   */
  public boolean prepare(@Nullable Schema schema) {
    return prepare(schema, false);
  }

  /**
   * The same for a table that was not there a moment ago. If an attempt has lost its link, and the
   * next finds an empty table, that is the one which it has made.
   */
  public boolean prepareAbsent(Schema schema) {
    return prepare(schema, true);
  }

  private boolean prepare(@Nullable Schema schema, boolean wasAbsent) {
    AtomicBoolean mayHaveCreated = new AtomicBoolean();
    boolean hasCreated =
        client.sink.factory() instanceof TableFactory<?> factory
            && factory.wantsPreparing(schema)
            && retrying(
                table -> {
                  boolean isOwnIfEmpty = mayHaveCreated.getAndSet(wasAbsent);
                  return table.prepare(schema) || (isOwnIfEmpty && table.isEmpty());
                });
    try {
      prepareDeadLetters();
    } catch (SinkException e) {
      if (hasCreated) {
        once(table -> table.drop(0));
      }
      throw e;
    }
    return hasCreated;
  }

  public void prepareDeadLetters() {
    client.deadLetters().ifPresent(letters -> new Tables(letters).prepare(null));
  }

  /** Works on the table, with one attempt. There must be one. */
  public <V> V once(Function<TargetTable, V> work) {
    return client.once(connection -> work.apply(((TableConnection<?>) connection).table()));
  }

  /** The same, again and again while it fails in a way that can pass. */
  public <V> V retrying(Function<TargetTable, V> work) {
    return client.backoff().retry(() -> once(work));
  }

  /** The same for work without a result. */
  public void change(Consumer<TargetTable> work) {
    retrying(
        table -> {
          work.accept(table);
          return true;
        });
  }
}
