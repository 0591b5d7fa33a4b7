package dev.sinkpool.jdbc.internal;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.generic.UpdateOrInsertWriter;
import dev.sinkpool.jdbc.internal.mapping.Layout;
import dev.sinkpool.jdbc.internal.mapping.Mapping;
import dev.sinkpool.jdbc.internal.mapping.Once;
import dev.sinkpool.jdbc.internal.mapping.RecordFields;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Maps records to rows, and hands them to the dialect's writers. */
final class TableOutput<T> implements Output<T> {
  private static final int MOST_WRITERS = 1_000;

  private final Session session;
  private final Destination.IntoTable<T> settings;
  private final IdentityHashMap<Write, RowWriter> writers = new IdentityHashMap<>();
  private final List<Write> writes = new ArrayList<>();
  private final List<@Nullable Object[]> rows = new ArrayList<>();
  private Known known;
  private long bytes;
  private int suspect = -1;

  /** The table's metadata, kept for as long as its version stays the same. */
  private record Known(String version, Table table, Mapping mapping) {}

  TableOutput(Session session, Destination.IntoTable<T> settings) throws SQLException {
    this.session = session;
    this.settings = settings;
    this.known = describe(session, settings);
  }

  private static Known describe(Session session, Destination.IntoTable<?> settings)
      throws SQLException {
    NativeDialect dialect = session.dialect();
    // The version comes before the description that is kept, so a change in between is noticed.
    String version = dialect.version(session, dialect.describe(session, settings.table()));
    Table table = dialect.describe(session, settings.table());
    Mapping mapping = new Mapping(table, settings.rules(), dialect.limits());
    if (settings.toFields() instanceof RecordFields<?> records) {
      mapping.check(records.type());
    }
    return new Known(version, table, mapping);
  }

  @Override
  public void begin() throws SQLException {
    if (isStale()) {
      known = describe(session, settings);
      writers.clear();
    }
  }

  @Override
  public boolean isStale() throws SQLException {
    return !known.version().equals(session.dialect().version(session, known.table()));
  }

  @Override
  public void add(T record) {
    Fields fields = settings.toFields().apply(record);
    Layout layout = known.mapping().layoutOf(fields);
    @Nullable Object[] row = layout.rowOf(fields);
    writes.add(layout.write());
    rows.add(row);
    bytes += RowWriter.sizeOf(row);
  }

  @Override
  public int size() {
    return rows.size();
  }

  @Override
  public void write(int from, int until) throws SQLException {
    suspect = -1;
    List<Runs.Run> runs = Runs.inOrder(writes.subList(from, until), rows.subList(from, until));
    if (isBulk() && Runs.areShort(runs, until - from)) {
      Optional<List<Runs.Run>> regrouped = Runs.regrouped(runs, known.mapping().key());
      if (regrouped.isEmpty() && writesWithDefaults(runs)) {
        return;
      }
      runs = regrouped.orElse(runs);
    }
    for (Runs.Run run : runs) {
      execute(writer(run.write()), run, runs.size() == 1 ? from : -1);
    }
  }

  private boolean writesWithDefaults(List<Runs.Run> runs) throws SQLException {
    Runs.Run all = Runs.withDefaults(runs).orElse(null);
    RowWriter writer =
        all == null
            ? null
            : session.dialect().writerWithDefaults(session, all.write()).orElse(null);
    if (all != null && writer != null) {
      execute(writer, all, -1);
    }
    return writer != null;
  }

  /**
   * The last argument is the index of the run's first row, or -1 if its rows are not in sequence.
   */
  private void execute(RowWriter writer, Runs.Run run, int first) throws SQLException {
    try {
      writer.write(run.rows());
    } catch (SQLException e) {
      for (Column column : run.write().omitted()) {
        if (column.isCounted() && session.dialect().blamesCounter(e, known.table(), column)) {
          throw new SQLException(
              "the numbers that "
                  + known.table().name()
                  + " gives out in its column "
                  + column.name()
                  + " are used up or taken; widen the column, or move its sequence on: "
                  + Text.reason(e),
              Failures.OF_THE_TABLE,
              e);
        }
      }
      suspect = first < 0 || writer.suspect(e) < 0 ? -1 : first + writer.suspect(e);
      throw e;
    }
  }

  @Override
  public int suspect() {
    return suspect;
  }

  @Override
  public Optional<Session.Step> plainerWay(int from, int until, SinkException failure) {
    Write write = writes.get(from);
    // An upsert is checked as a new row first, which a record with only some fields may not pass.
    if (until - from == 1
        && write.merges()
        && !write.omitted().isEmpty()
        && !(writers.get(write) instanceof UpdateOrInsertWriter)) {
      return Optional.of(
          () -> {
            RowWriter updating = new UpdateOrInsertWriter(session, write);
            execute(updating, new Runs.Run(write, rows.subList(from, until)), from);
            writers.put(write, updating);
          });
    }
    // A type can refuse a text with any error. Only as a parameter is the text known to be the
    // cause.
    if (failure instanceof FatalException
        && isBulk()
        && known.table().columns().stream()
            .anyMatch(column -> column.type().scalar().kind() == Kind.OTHER)) {
      return Optional.of(
          () -> {
            for (Runs.Run run :
                Runs.inOrder(writes.subList(from, until), rows.subList(from, until))) {
              execute(session.dialect().writer(session, run.write(), false), run, -1);
            }
          });
    }
    return Optional.empty();
  }

  @Override
  public Object shown(int index, T record) {
    try {
      Fields fields = settings.toFields().apply(record);
      if (Arrays.deepEquals(known.mapping().layoutOf(fields).rowOf(fields), rows.get(index))) {
        return record;
      }
    } catch (RuntimeException changed) {
      // It made a row when it was sent.
    }
    return Fields.of(
        writes.get(index).columns().stream().map(Column::name).toList(), rows.get(index));
  }

  @Override
  public void clear() {
    writes.clear();
    rows.clear();
    bytes = 0;
  }

  private boolean isBulk() {
    return settings.bulk() && !known.table().has(Table.Trait.NO_ROLLBACK);
  }

  private RowWriter writer(Write write) throws SQLException {
    RowWriter writer = writers.get(write);
    if (writer == null) {
      if (writers.size() >= MOST_WRITERS) {
        writers.clear();
      }
      writer =
          write.isUpdate()
              ? new UpdateOrInsertWriter(session, write)
              : session.dialect().writer(session, write, isBulk());
      writers.put(write, writer);
      announce(write, writer);
    }
    return writer;
  }

  private void announce(Write write, RowWriter writer) {
    String table = "table " + known.table().name() + ": ";
    Once.info(
        table
            + write.action().name().toLowerCase(Locale.ROOT).replace('_', '-')
            + " through "
            + writer.path());
    for (Column column : write.columns()) {
      if (column.isCounted()
          && write.action() != Write.Action.DELETE
          && session.dialect().leavesCountersBehind()) {
        Once.warn(
            table
                + "records bring their own "
                + column.name()
                + ", so its sequence is left behind; move it on with setval() before anything inserts without one");
      }
    }
  }

  @Override
  public long unflushedBytes() {
    return bytes;
  }

  @Override
  public Optional<Table> table() {
    return Optional.of(known.table());
  }
}
