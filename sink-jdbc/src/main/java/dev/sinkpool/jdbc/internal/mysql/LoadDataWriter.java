package dev.sinkpool.jdbc.internal.mysql;

import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.List;

/**
 * Inserts with LOAD DATA LOCAL, from memory.
 *
 * <p>That statement turns errors into warnings, and skips or mends the rows. So a load that gives
 * any warning is rolled back and sent again as INSERTs, whose outcome stands.
 */
final class LoadDataWriter implements RowWriter {
  private final Session session;
  private final MultiRowWriter statements;
  private final String sql;
  private boolean refused;

  LoadDataWriter(Session session, Write write, MultiRowWriter statements) {
    this.session = session;
    this.statements = statements;
    List<Column> columns = write.columns();
    // Bytes go in hex, because the stream is read as UTF-8.
    List<Column> binary =
        columns.stream().filter(column -> column.type().kind() == Kind.BYTES).toList();
    this.sql =
        "LOAD DATA LOCAL INFILE '"
            + LocalInfile.NOWHERE
            + "' INTO TABLE "
            + write.table().sql()
            + " CHARACTER SET utf8mb4 FIELDS TERMINATED BY X'09' ESCAPED BY X'5C' LINES TERMINATED BY X'0A' ("
            + Write.list(
                columns,
                column -> binary.contains(column) ? "@hex" + columns.indexOf(column) : column.sql())
            + ")"
            + (binary.isEmpty()
                ? ""
                : " SET "
                    + Write.list(
                        binary,
                        column -> column.sql() + " = UNHEX(@hex" + columns.indexOf(column) + ")"));
  }

  static boolean canServe(Session session, Write write) throws SQLException {
    return write.action() == Write.Action.INSERT
        && !write.columns().isEmpty()
        && !write.table().has(Table.Trait.NO_BULK_LOAD)
        // MySQL's LOAD DATA silently makes up a value for a required column: if that is left out,
        // or null beside a trigger.
        && !write.table().has(Table.Trait.TRIGGERS)
        && write.table().columns().stream()
            .allMatch(
                column ->
                    column.absent() != Column.Absent.ERROR || write.columns().contains(column))
        && write.columns().stream()
            .noneMatch(
                column ->
                    column.type().kind() == Kind.OTHER || column.type().name().startsWith("bit"))
        && session.query("SELECT @@local_infile", row -> row.getBoolean(1)).get(0);
  }

  @Override
  public String path() {
    return "LOAD DATA LOCAL";
  }

  @Override
  public void write(Rows rows) throws SQLException {
    if (refused || !loads(rows)) {
      statements.write(rows);
    }
  }

  private boolean loads(Rows rows) throws SQLException {
    Savepoint savepoint = session.jdbc().setSavepoint();
    boolean clean = false;
    try (Statement statement = session.jdbc().createStatement()) {
      clean =
          session.await(
                      statement, () -> LocalInfile.load(statement, sql, new TabSeparatedRows(rows)))
                  == rows.size()
              && !hasWarned(statement);
    } catch (SQLException e) {
      if (!LocalInfile.isForbidden(e)) {
        throw e;
      }
      refused = true;
      LogOnce.info(
          "LOAD DATA LOCAL is not allowed, so multi-row statements are used: " + Text.reason(e));
    }
    if (!clean) {
      session.jdbc().rollback(savepoint);
    }
    session.release(savepoint);
    return clean;
  }

  /** Under max_error_count = 0, the server counts warnings and lists none. */
  private boolean hasWarned(Statement statement) throws SQLException {
    return Session.rows(
                session.await(statement, () -> statement.executeQuery("SHOW COUNT(*) WARNINGS")),
                row -> row.getLong(1))
            .get(0)
        > 0;
  }
}
