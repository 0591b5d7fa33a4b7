package dev.sinkpool.jdbc.internal.buffer;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.ValueForm;
import dev.sinkpool.jdbc.internal.destination.Destination;
import dev.sinkpool.jdbc.internal.destination.KnownTable;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import dev.sinkpool.jdbc.internal.writers.MoveWriter;
import dev.sinkpool.jdbc.internal.writers.Runs;
import dev.sinkpool.jdbc.internal.writers.UpdateOrInsertWriter;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Maps records to rows, and hands them to the dialect's writers. */
public final class TableBuffer<T> implements RecordBuffer<T> {
  private static final int MOST_WRITERS = 1_000;

  private final Session session;
  private final Destination.IntoTable<T> settings;
  private final IdentityHashMap<Write, RowWriter> writers = new IdentityHashMap<>();
  private final RowStore store;
  private final KnownTable known;

  private final Map<String, Long> ownNumbers = new HashMap<>();

  private int suspect = -1;
  private boolean showsRepeat;

  public TableBuffer(Session session, Destination.IntoTable<T> settings, KnownTable known) {
    this.session = session;
    this.settings = settings;
    this.store = session.store();
    this.known = known;
  }

  /** The same records as plain inserts into a stage. */
  public TableBuffer<T> into(Table stage) {
    var inserts =
        new Destination.IntoTable<>(
            settings.table(),
            settings.toFields(),
            settings.rules().asInserts(),
            settings.bulk(),
            settings.creation(),
            settings.schema());
    return new TableBuffer<>(session, inserts, new KnownTable(session, inserts, stage));
  }

  @Override
  public void begin() throws SQLException {
    showsRepeat = false;
    known.refresh();
    known.table();
  }

  @Override
  public void add(T record) throws SQLException {
    known.mapping().add(fieldsOf(record));
  }

  public Fields fieldsOf(T record) {
    return settings.toFields().apply(record);
  }

  @Override
  public int size() {
    return store.size();
  }

  @Override
  public void write(int from, int until) throws SQLException {
    suspect = -1;
    Rows rows = store.rows(from, until);
    List<Rows> runs = Runs.inOrder(rows);
    if (isBulk() && Runs.areShort(runs, rows.size())) {
      Optional<List<Rows>> regrouped = Runs.regrouped(rows, known.mapping().key());
      if (regrouped.isEmpty() && writesWithDefaults(rows)) {
        return;
      }
      runs = regrouped.orElse(runs);
    }
    for (Rows run : runs) {
      execute(writer(run.write(0)), run, runs.size() == 1 ? from : -1);
    }
  }

  private boolean writesWithDefaults(Rows rows) throws SQLException {
    Rows all = Runs.withDefaults(rows).orElse(null);
    RowWriter writer =
        all == null
            ? null
            : session.dialect().writerWithDefaults(session, all.write(0)).orElse(null);
    if (all != null && writer != null) {
      execute(writer, all, -1);
    }
    return writer != null;
  }

  /** {@code first} is the index of the run's first row, or -1 if its rows are not in sequence. */
  private void execute(RowWriter writer, Rows run, int first) throws SQLException {
    Write.Action action = run.write(0).action();

    try {
      writer.write(run);
    } catch (SQLException e) {
      session.dialect().requireWorkingCounters(e, run.write(0));
      suspect = first < 0 || writer.suspect(e) < 0 ? -1 : first + writer.suspect(e);
      throw e;
    }
    showsRepeat = showsRepeat || run.write(0).showsRepeat() || hasNullKey(run);
    if (action != Write.Action.DELETE
        && action != Write.Action.UPDATE
        && known.isReal()
        && session.dialect().leavesCountersBehind()) {
      noteOwnNumbers(run);
    }
  }

  /** MySQL takes a null for the next number, and a trigger may replace one. */
  private static boolean hasNullKey(Rows run) {
    Write write = run.write(0);
    if (write.merges() && !write.table().has(Table.Trait.NULLS_EQUAL)) {
      for (int at : write.positionsOf(write.key())) {
        for (int row = 0; at >= 0 && row < run.size(); row++) {
          if (run.store().form(run.start(row) + at) == ValueForm.NULL) {
            return true;
          }
        }
      }
    }
    return false;
  }

  private void noteOwnNumbers(Rows run) {
    List<Column> columns = run.write(0).columns();
    for (int i = 0; i < columns.size(); i++) {
      if (columns.get(i).isCounted()) {
        long highest = 0;
        for (int row = 0; row < run.size(); row++) {
          highest = run.value(row, i) instanceof Long number ? Math.max(highest, number) : highest;
        }
        ownNumbers.merge(columns.get(i).name(), highest, Math::max);
      }
    }
  }

  @Override
  public Map<String, Long> ownNumbers() {
    return ownNumbers;
  }

  @Override
  public boolean showsRepeat() {
    return showsRepeat;
  }

  @Override
  public int suspect() {
    return suspect;
  }

  @Override
  public Optional<Session.Step> fallbackWrite(int from, int until, SinkException failure)
      throws SQLException {
    Rows rows = store.rows(from, until);
    Write write = rows.write(0);
    // An upsert is checked as a new row first, which a record with only some fields may not pass.
    if (until - from == 1
        && write.merges()
        && write.hasKey()
        && !write.movesRow()
        && !write.omitted().isEmpty()
        && !(writers.get(write) instanceof UpdateOrInsertWriter)) {
      return Optional.of(
          () -> {
            RowWriter updating = new UpdateOrInsertWriter(session, write);
            execute(updating, rows, from);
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
            for (Rows run : Runs.inOrder(rows)) {
              execute(newWriter(run.write(0), false), run, -1);
            }
          });
    }
    return Optional.empty();
  }

  @Override
  public Object shown(int index, T record) {
    Rows sent = store.rows(index, index + 1);
    try {
      add(record);
      @Nullable Object[] now = store.rows(store.size() - 1, store.size()).get(0);
      store.dropLast();
      if (Arrays.deepEquals(now, sent.get(0))) {
        return record;
      }
    } catch (SQLException | RuntimeException changed) {
      // It made a row when it was sent.
    }
    List<String> names = sent.write(0).columns().stream().map(Column::name).toList();
    return Fields.of(names, Arrays.copyOf(sent.get(0), names.size()));
  }

  @Override
  public void clear() {
    store.clear();
  }

  private boolean isBulk() throws SQLException {
    return settings.bulk() && !known.table().has(Table.Trait.NO_ROLLBACK);
  }

  private RowWriter writer(Write write) throws SQLException {
    RowWriter writer = writers.get(write);
    if (writer == null) {
      if (writers.size() >= MOST_WRITERS) {
        writers.clear();
      }
      writer = newWriter(write, isBulk());
      writers.put(write, writer);
      announce(write, writer);
    }
    return writer;
  }

  private RowWriter newWriter(Write write, boolean bulk) throws SQLException {
    if (write.movesRow()) {
      return new MoveWriter(session, write);
    }
    return write.isUpdate()
        ? new UpdateOrInsertWriter(session, write)
        : session.dialect().writer(session, write, bulk);
  }

  private void announce(Write write, RowWriter writer) {
    LogOnce.info(
        "table "
            + write.table().name()
            + ": "
            + write.action().name().toLowerCase(Locale.ROOT).replace('_', '-')
            + " through "
            + writer.path());
  }

  @Override
  public long unflushedBytes() {
    return store.bytes();
  }

  @Override
  public Optional<KnownTable> table() {
    return Optional.of(known);
  }
}
