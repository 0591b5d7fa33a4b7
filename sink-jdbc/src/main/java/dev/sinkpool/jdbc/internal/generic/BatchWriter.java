package dev.sinkpool.jdbc.internal.generic;

import dev.sinkpool.jdbc.internal.RowWriter;
import dev.sinkpool.jdbc.internal.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One statement, executed for each row, in JDBC batches. */
public final class BatchWriter implements RowWriter {
  private static final int ROWS_PER_BATCH = 2_000;

  /**
   * A trigger can answer each row with a notice. If a batch outgrew the socket's buffers, the
   * driver and the server could each wait for the other to read.
   */
  private static final int BYTES_PER_TRIGGERING_BATCH = 32 * 1024;

  private final Session session;
  private final Write write;
  private final String sql;

  /** The statement has one parameter for each of the write's columns, in order. */
  public BatchWriter(Session session, Write write, String sql) {
    this.session = session;
    this.write = write;
    this.sql = sql;
  }

  public static BatchWriter inserting(Session session, Write write) {
    return new BatchWriter(
        session,
        write,
        write.columns().isEmpty()
            ? "INSERT INTO " + write.table().sql() + " DEFAULT VALUES"
            : write.insertInto() + " VALUES " + write.placeholders());
  }

  /** A deletion with a version spares a newer row; one without spares none. */
  public static BatchWriter deleting(Session session, Write write) {
    Column version = write.version();
    String notNewer =
        version == null
            ? ""
            : String.format(" AND (%1$s IS NULL OR %1$s <= COALESCE(?, %1$s))", version.sql());
    return new BatchWriter(
        session,
        write,
        "DELETE FROM " + write.table().sql() + " WHERE " + write.keyMatches() + notNewer);
  }

  @Override
  public String path() {
    return "prepared batches";
  }

  @Override
  public void write(List<@Nullable Object[]> rows) throws SQLException {
    try (PreparedStatement statement = session.jdbc().prepareStatement(sql)) {
      long mostBytes =
          write.table().has(Table.Trait.TRIGGERS) ? BYTES_PER_TRIGGERING_BATCH : Long.MAX_VALUE;
      long bytes = 0;
      for (int done = 0; done < rows.size(); ) {
        @Nullable Object[] row = rows.get(done++);
        bytes += RowWriter.sizeOf(row);
        for (int i = 0; i < row.length; i++) {
          session.dialect().set(statement, i + 1, row[i], write.columns().get(i).type());
        }
        statement.addBatch();
        if (done % ROWS_PER_BATCH == 0
            || done == rows.size()
            || bytes + RowWriter.sizeOf(rows.get(done)) > mostBytes) {
          session.await(statement, statement::executeBatch);
          bytes = 0;
        }
      }
    }
  }
}
