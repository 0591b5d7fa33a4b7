package dev.sinkpool.jdbc.internal.writers;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Upserts with nothing but standard SQL: for each row an UPDATE, and an INSERT if its key is new.
 */
public final class UpdateOrInsertWriter implements RowWriter {
  private static final int FEWEST_BATCHED = 8;
  private static final int MOST_BATCHED = 100;

  private final Session session;
  private final Write write;
  private final boolean sparesRows;
  private final Sql update;
  private final Sql exists;
  private final Sql insert;
  private final IdentityHashMap<Sql, int[]> positions = new IdentityHashMap<>();

  /** A statement, and the columns whose values are its parameters. */
  private record Sql(String text, List<Column> parameters) {}

  public UpdateOrInsertWriter(Session session, Write write) {
    this.session = session;
    this.write = write;
    Column version = write.version();
    // ON CONFLICT does not see the rows of tables that inherit from this one either.
    String table =
        (write.table().has(Table.Trait.INHERITED) && !write.isUpdate() ? "ONLY " : "")
            + write.table().sql();
    String older =
        version == null ? "" : String.format(" AND (%1$s IS NULL OR %1$s < ?)", version.sql());
    Optional<String> differs =
        write.sparesUnchangedRows() && !write.updated().isEmpty()
            ? session.dialect().differsFrom(write.updated())
            : Optional.empty();
    this.sparesRows = differs.isPresent();
    this.update =
        new Sql(
            "UPDATE "
                + table
                + " SET "
                + Write.list(
                    write.updated(),
                    column ->
                        column.sql()
                            + " = "
                            + (write.adds(column) ? "COALESCE(" + column.sql() + ", 0) + ?" : "?"))
                + " WHERE "
                + write.keyMatches()
                + older
                + differs.map(condition -> " AND " + condition).orElse(""),
            Stream.of(
                    write.updated().stream(),
                    write.key().stream(),
                    Stream.ofNullable(version),
                    differs.stream().flatMap(condition -> write.updated().stream()))
                .flatMap(columns -> columns)
                .toList());
    this.exists = new Sql("SELECT 1 FROM " + table + " WHERE " + write.keyMatches(), write.key());
    boolean overrides =
        write.columns().stream().anyMatch(column -> column.absent() == Column.Absent.IDENTITY);
    this.insert =
        new Sql(
            write.insertInto()
                + (overrides ? " OVERRIDING SYSTEM VALUE" : "")
                + " VALUES "
                + write.placeholders(),
            write.columns());
  }

  @Override
  public String path() {
    return inserts() ? "UPDATE, and INSERT if the key is new" : "UPDATE";
  }

  private boolean inserts() {
    return write.action() != Write.Action.UPDATE;
  }

  @Override
  public void write(Rows rows) throws SQLException {
    if (!inserts()
        && write.table().isUnique(write.key())
        && !write.table().has(Table.Trait.NO_ROLLBACK)) {
      for (Rows batch : batchesOf(rows)) {
        var unused = update(batch);
      }
      return;
    }
    boolean batches =
        rows.size() >= FEWEST_BATCHED
            && write.isUpdate()
            && write.version() == null
            && !write.table().has(Table.Trait.NO_ROLLBACK)
            && session.hasSavepoints();
    if (batches && !session.transaction().hasSavepointsLeft()) {
      for (Rows batch : batchesOf(rows)) {
        writeEach(leftOverBy(batch));
      }
    } else if (!batches || !session.transaction().tryShortcut(() -> updatesAll(rows))) {
      writeEach(rows);
    }
  }

  private void writeEach(Rows rows) throws SQLException {
    try (PreparedStatement updating =
            write.updated().isEmpty() ? null : session.jdbc().prepareStatement(update.text());
        PreparedStatement finding = session.jdbc().prepareStatement(exists.text());
        PreparedStatement inserting = session.jdbc().prepareStatement(insert.text())) {
      for (@Nullable Object[] row : rows) {
        int updated =
            updating == null
                ? 0
                : session.await(bind(updating, update, row), updating::executeUpdate);
        if (updated > 1 && !write.table().has(Table.Trait.INHERITED)) {
          throw new SQLException(
              write.table().name()
                  + " has several rows with the same "
                  + Write.list(write.key(), Column::name)
                  + ", so that cannot serve as the key");
        }
        if (updated > 0 || !inserts()) {
          continue;
        }
        if (Session.rows(
                session.await(bind(finding, exists, row), finding::executeQuery), found -> true)
            .isEmpty()) {
          session.await(bind(inserting, insert, row), inserting::executeUpdate);
        } else if (updating != null && mayUpdateAgain()) {
          // Another writer may have inserted the row since the UPDATE.
          session.await(bind(updating, update, row), updating::executeUpdate);
        }
      }
    }
  }

  /** A view's trigger or a rule can do an UPDATE's work, and report no row. */
  private boolean mayUpdateAgain() {
    return !write.isUpdate()
        && !write.table().has(Table.Trait.VIEW)
        && !write.table().has(Table.Trait.SEES_STATEMENTS);
  }

  /** If every key is known, the updates can go as batches. */
  private boolean updatesAll(Rows rows) throws SQLException {
    for (Rows batch : batchesOf(rows)) {
      if (!leftOverBy(batch).isEmpty()) {
        return false;
      }
    }
    return true;
  }

  private static List<Rows> batchesOf(Rows rows) {
    return IntStream.iterate(0, from -> from < rows.size(), from -> from + MOST_BATCHED)
        .mapToObj(from -> rows.subList(from, Math.min(rows.size(), from + MOST_BATCHED)))
        .toList();
  }

  /** Updates the rows as one batch, and returns those for which that may not have been enough. */
  private Rows leftOverBy(Rows batch) throws SQLException {
    int[] counts = update(batch);
    int most = write.table().has(Table.Trait.INHERITED) ? Integer.MAX_VALUE : 1;
    Rows left =
        batch.select(
            IntStream.range(0, counts.length).filter(row -> counts[row] < 1 || counts[row] > most));
    return !left.isEmpty() && sparesRows && areKnown(left) ? left.subList(0, 0) : left;
  }

  private int[] update(Rows batch) throws SQLException {
    try (PreparedStatement updating = session.jdbc().prepareStatement(update.text())) {
      for (@Nullable Object[] row : batch) {
        bind(updating, update, row).addBatch();
      }
      return session.await(updating, updating::executeBatch);
    }
  }

  private boolean areKnown(Rows rows) throws SQLException {
    String each =
        String.join(" AND ", Collections.nCopies(rows.size(), "EXISTS (" + exists.text() + ")"));
    int[] key = write.positionsOf(write.key());
    try (PreparedStatement finding = session.jdbc().prepareStatement("SELECT 1 WHERE " + each)) {
      for (int i = 0; i < rows.size() * key.length; i++) {
        session
            .dialect()
            .set(
                finding,
                i + 1,
                rows.value(i / key.length, key[i % key.length]),
                write.key().get(i % key.length).type());
      }
      return !Session.rows(session.await(finding, finding::executeQuery), found -> true).isEmpty();
    }
  }

  private PreparedStatement bind(PreparedStatement statement, Sql sql, @Nullable Object[] row)
      throws SQLException {
    int[] positions =
        this.positions.computeIfAbsent(sql, same -> write.positionsOf(sql.parameters()));
    for (int i = 0; i < positions.length; i++) {
      Column column = sql.parameters().get(i);
      boolean addsNothing = row[positions[i]] == null && sql.equals(update) && write.adds(column);
      session
          .dialect()
          .set(statement, i + 1, addsNothing ? (Object) 0L : row[positions[i]], column.type());
    }
    return statement;
  }
}
