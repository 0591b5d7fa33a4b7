package dev.sinkpool.jdbc.internal.generic;

import dev.sinkpool.jdbc.internal.RowWriter;
import dev.sinkpool.jdbc.internal.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.stream.IntStream;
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
    int[] both = IntStream.concat(IntStream.of(now), IntStream.of(was)).toArray();
    boolean isFixed =
        write.key().stream().anyMatch(column -> column.absent() == Column.Absent.IDENTITY);
    for (int row = 0; row < rows.size(); row++) {
      // The new key is taken if the change is being repeated. A collation may also find the two
      // keys equal.
      if (isFixed
          || run(
              "SELECT 1 FROM " + table + where + " AND NOT (" + write.keyMatches() + ")",
              rows.get(row),
              both)) {
        run("DELETE FROM " + table + where, rows.get(row), was);
      } else {
        run(
            "UPDATE "
                + table
                + " SET "
                + Write.list(write.key(), column -> column.sql() + " = ?")
                + where,
            rows.get(row),
            both);
      }
      rest.write(rows.subList(row, row + 1));
    }
  }

  /** Binds values of the key's types, and returns whether the statement has found a row. */
  private boolean run(String sql, @Nullable Object[] row, int[] positions) throws SQLException {
    try (PreparedStatement statement = session.jdbc().prepareStatement(sql)) {
      for (int i = 0; i < positions.length; i++) {
        session
            .dialect()
            .set(
                statement,
                i + 1,
                row[positions[i]],
                write.key().get(i % write.key().size()).type());
      }
      return session.await(statement, statement::execute) && statement.getResultSet().next();
    }
  }
}
