package dev.sinkpool.jdbc.internal.postgres;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Literals;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Writes many rows with one statement, whose parameters are one array for each column. Unlike a
 * staging table, that needs no extra right and no session.
 */
final class UnnestWriter implements RowWriter {
  private static final ColumnType AS_TEXT =
      new ColumnType(Kind.TEXT, "text", PostgresTypes.TEXT, 0, 0);

  private final Session session;
  private final Write write;
  private final String sql;

  UnnestWriter(Session session, Write write) {
    this(session, write, rows -> PostgresSql.insert(write, rows));
  }

  /** {@code insert} makes the statement of the query that gives the rows. */
  UnnestWriter(Session session, Write write, UnaryOperator<String> insert) {
    this.session = session;
    this.write = write;
    String rows =
        "SELECT "
            + Write.list(
                write.columns(),
                column ->
                    isNative(column.type()) ? "unnest(?)" : "unnest(?)::" + column.type().name());
    this.sql =
        write.action() == Write.Action.DELETE
            ? "DELETE FROM "
                + write.table().sql()
                + " WHERE ("
                + Write.list(write.key(), Column::sql)
                + ") IN ("
                + rows
                + ")"
            : insert.apply(rows);
  }

  /** Other types, arrays among them, travel as text for the server to cast. */
  private static boolean isNative(ColumnType type) {
    return type.kind() != Kind.ARRAY && PostgresTypes.BUILT_IN.containsKey(type.code());
  }

  @Override
  public String path() {
    return "one statement over arrays";
  }

  @Override
  public void write(Rows rows) throws SQLException {
    try (PreparedStatement statement = session.jdbc().prepareStatement(sql)) {
      for (Rows batch : batchesOf(rows)) {
        for (int column = 0; column < write.columns().size(); column++) {
          statement.setObject(column + 1, array(batch, column));
        }
        session.await(statement, statement::executeUpdate);
      }
    }
  }

  /**
   * Keys that only the server knows get a statement refused if they repeat, and splitting it then
   * applies them in order.
   */
  private List<Rows> batchesOf(Rows rows) {
    return write.updated().isEmpty() || !write.hasKey()
        ? List.of(rows)
        : new UpsertBatches(write).of(rows);
  }

  private BinaryArray array(Rows rows, int column) {
    ColumnType declared = write.columns().get(column).type();
    boolean asText = !isNative(declared);
    ColumnType sent = asText ? AS_TEXT : declared;
    BinaryEncoder out = new BinaryEncoder(32 + 12 * rows.size());
    out.arrayHeader(List.of(rows.size()), sent.code());
    for (int row = 0; row < rows.size(); row++) {
      if (asText) {
        Object value = rows.value(row, column);
        out.value(value == null ? null : Literals.of(value), sent);
      } else {
        out.cell(rows.store(), rows.start(row) + column, sent);
      }
    }
    return new BinaryArray(requireNonNull(PostgresTypes.BUILT_IN.get(sent.code())).name(), out);
  }
}
