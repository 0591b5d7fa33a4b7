package dev.sinkpool.jdbc.internal.writers;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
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
  public void write(Rows rows) throws SQLException {
    try (PreparedStatement statement = session.jdbc().prepareStatement(sql)) {

      long bytes = 0;
      int batched = 0;
      for (@Nullable Object[] row : rows) {
        long size = write.table().has(Table.Trait.TRIGGERS) ? RowStore.sizeOf(row) : 0;
        if (batched == ROWS_PER_BATCH
            || (batched > 0 && bytes + size > BYTES_PER_TRIGGERING_BATCH)) {
          session.await(statement, statement::executeBatch);
          batched = 0;
          bytes = 0;
        }
        for (int i = 0; i < row.length; i++) {
          session.dialect().set(statement, i + 1, row[i], write.columns().get(i).type());
        }
        statement.addBatch();
        batched++;
        bytes += size;
      }
      session.await(statement, statement::executeBatch);
    }
  }
}
