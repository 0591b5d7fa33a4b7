package dev.sinkpool.jdbc.internal.writers;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One INSERT with a VALUES list of many rows, which may hold {@link Write#DEFAULT}. */
public final class ValuesWriter implements RowWriter {
  private static final int MOST_PARAMETERS = 32_767;
  private static final int MOST_ROWS = 1_000;

  private final Session session;
  private final Write write;
  private final UnaryOperator<String> sql;

  /** {@code sql} makes the statement of its VALUES clause. */
  public ValuesWriter(Session session, Write write, UnaryOperator<String> sql) {
    this.session = session;
    this.write = write;
    this.sql = sql;
  }

  @Override
  public String path() {
    return "multi-row statements";
  }

  @Override
  public void write(Rows rows) throws SQLException {
    int most = Math.min(MOST_ROWS, MOST_PARAMETERS / Math.max(1, write.columns().size()));
    for (int from = 0; from < rows.size(); from += most) {
      execute(rows.subList(from, Math.min(rows.size(), from + most)));
    }
  }

  private void execute(Rows stored) throws SQLException {
    List<@Nullable Object[]> rows = new ArrayList<>(stored);
    StringJoiner values = new StringJoiner(", ", "VALUES ", "");
    for (@Nullable Object[] row : rows) {
      StringJoiner tuple = new StringJoiner(",", "(", ")");
      for (Object value : row) {
        tuple.add(value == Write.DEFAULT ? "DEFAULT" : "?");
      }
      values.add(tuple.toString());
    }
    try (PreparedStatement statement =
        session.jdbc().prepareStatement(sql.apply(values.toString()))) {
      int index = 1;
      for (@Nullable Object[] row : rows) {
        for (int i = 0; i < row.length; i++) {
          if (row[i] != Write.DEFAULT) {
            session.dialect().set(statement, index++, row[i], write.columns().get(i).type());
          }
        }
      }
      session.await(statement, statement::executeUpdate);
    }
  }
}
