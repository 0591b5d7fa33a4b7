package dev.sinkpool.jdbc.internal;

import dev.sinkpool.api.Fields;
import dev.sinkpool.jdbc.internal.mapping.Layout;
import dev.sinkpool.jdbc.internal.mapping.Mapping;
import dev.sinkpool.jdbc.internal.mapping.Once;
import dev.sinkpool.jdbc.internal.mapping.RecordFields;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.Collections;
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
  private Known known;
  private Runs waiting;
  private @Nullable Write streamedWrite;
  private RowWriter.@Nullable RowStream stream;
  private long bytes;

  /** The table's metadata, kept for as long as its version stays the same. */
  private record Known(String version, Table table, Mapping mapping) {}

  TableOutput(Session session, Destination.IntoTable<T> settings) throws SQLException {
    this.session = session;
    this.settings = settings;
    this.known = describe(session, settings);
    this.waiting = new Runs(known.mapping().key());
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
      waiting = new Runs(known.mapping().key());
      writers.clear();
    }
    if (!known.table().onBegin().isEmpty()) {
      session.execute(known.table().onBegin());
    }
  }

  @Override
  public boolean isStale() throws SQLException {
    return !known.version().equals(session.dialect().version(session, known.table()));
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // Mapping makes one object of equal writes.
  public void add(T record) throws SQLException {
    Fields fields = settings.toFields().apply(record);
    Layout layout = known.mapping().layoutOf(fields);
    @Nullable Object[] row = layout.rowOf(fields);
    Write write = layout.write();
    if (stream != null && write == streamedWrite && waiting.isEmpty()) {
      stream.add(row);
    } else {
      addOutsideStream(write, row);
    }
    bytes += RowWriter.sizeOf(row);
  }

  private void addOutsideStream(Write write, @Nullable Object[] row) throws SQLException {
    if (known.table().has(Table.Trait.NO_ROLLBACK)) {
      // A refused batch could not be withdrawn, so each row must answer for itself.
      session.run(() -> writer(write).write(Collections.singletonList(row)));
      return;
    }
    if (stream == null && waiting.isEmpty()) {
      streamedWrite = write;
      stream = session.call(() -> writer(write).openStream()).orElse(null);
      if (stream != null) {
        stream.add(row);
        return;
      }
    }
    waiting.add(write, row);
  }

  @Override
  public void flush() throws SQLException {
    RowWriter.RowStream open = stream;
    List<Runs.Run> runs = waiting.drain();
    stream = null;
    bytes = 0;
    if (open != null) {
      open.finish();
    }
    for (Runs.Run run : runs) {
      writer(run.write()).write(run.rows());
    }
  }

  private RowWriter writer(Write write) throws SQLException {
    RowWriter writer = writers.get(write);
    if (writer == null) {
      if (writers.size() >= MOST_WRITERS) {
        writers.clear();
      }
      writer =
          session
              .dialect()
              .writer(
                  session, write, settings.bulk() && !known.table().has(Table.Trait.NO_ROLLBACK));
      writers.put(write, writer);
      Once.info(
          "table "
              + known.table().name()
              + ": "
              + write.action().name().toLowerCase(Locale.ROOT).replace('_', '-')
              + " through "
              + writer.path());
    }
    return writer;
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
