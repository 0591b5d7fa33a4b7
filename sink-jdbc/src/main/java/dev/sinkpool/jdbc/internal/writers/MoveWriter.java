package dev.sinkpool.jdbc.internal.writers;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Applies changes that give a row another key. The row is updated rather than made anew, so that it
 * keeps the values that the change leaves out, and foreign keys can follow it.
 */
public final class MoveWriter implements RowWriter {
  private final Session session;
  private final Write write;
  private final RowWriter rest;

  public MoveWriter(Session session, Write write) {
    this.session = session;
    this.write = write;
    this.rest = new UpdateOrInsertWriter(session, write);
  }

  @Override
  public String path() {
    return "an UPDATE of the key, and then " + rest.path();
  }

  @Override
  public void write(Rows rows) throws SQLException {
    String table = write.table().sql();
    String where = " WHERE " + write.keyMatches();
    int[] now = write.positionsOf(write.key());
    int[] was = IntStream.range(0, now.length).map(part -> write.columns().size() + part).toArray();
    Column compared = write.version();
    int[] version = write.positionsOf(Stream.ofNullable(compared).toList());
    String ifOlder =
        compared == null ? "" : String.format(" AND (%1$s IS NULL OR %1$s < ?)", compared.sql());
    boolean isFixed =
        write.key().stream().anyMatch(column -> column.absent() == Column.Absent.IDENTITY);
    for (int row = 0; row < rows.size(); row++) {
      @Nullable Object[] values = rows.get(row);
      // The new key is taken if the change is being repeated. A collation may also find the two
      // keys equal.
      boolean isTaken =
          run(
              "SELECT 1 FROM " + table + where + " AND NOT (" + write.keyMatches() + ")",
              values,
              now,
              was);
      if (!isTaken && !isFixed) {
        run(
            "UPDATE "
                + table
                + " SET "
                + Write.list(write.key(), column -> column.sql() + " = ?")
                + where
                + ifOlder,
            values,
            now,
            was,
            version);
      } else if (!isTaken || !mayBeMadeUp(values, now, was)) {
        run("DELETE FROM " + table + where + ifOlder, values, was, version);
      }
      rest.write(rows.subList(row, row + 1));
    }
  }

  /**
   * Debezium gives zero, or the empty text, for a part of the old row that the origin has not
   * logged.
   */
  private static boolean mayBeMadeUp(@Nullable Object[] row, int[] now, int[] was) {
    return IntStream.range(0, was.length)
        .filter(part -> !Objects.deepEquals(row[was[part]], row[now[part]]))
        .allMatch(part -> String.valueOf(row[was[part]]).matches("[-0.]*|false|1970-01-01.*"));
  }

  /**
   * Binds the values at these positions of the row, and returns whether the statement has found a
   * row.
   */
  private boolean run(String sql, @Nullable Object[] row, int[]... positions) throws SQLException {
    List<Column> columns = Stream.concat(write.columns().stream(), write.key().stream()).toList();
    try (PreparedStatement statement = session.jdbc().prepareStatement(sql)) {
      int index = 1;
      for (int position : Stream.of(positions).flatMapToInt(IntStream::of).toArray()) {
        session.dialect().set(statement, index++, row[position], columns.get(position).type());
      }
      return session.await(statement, statement::execute) && statement.getResultSet().next();
    }
  }
}
