package dev.sinkpool.jdbc.internal.mysql;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.jdbc.internal.RowWriter;
import dev.sinkpool.jdbc.internal.Session;
import dev.sinkpool.jdbc.internal.generic.BatchWriter;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** INSERT statements of as many rows as the packet and parameter limits allow. */
final class MultiRowWriter implements RowWriter {
  private static final int MOST_PARAMETERS = 65_535;
  private static final int MOST_ROWS = 1_000;

  private final Session session;
  private final Write write;
  private final String suffix;
  private final int mostRows;
  private final long mostBytes;

  /** Without bulk, each statement has one row. */
  MultiRowWriter(Session session, Write write, boolean bulk) throws SQLException {
    this.session = session;
    this.write = write;
    this.suffix = OnDuplicateKey.clause(write);
    this.mostRows =
        bulk ? Math.min(MOST_ROWS, MOST_PARAMETERS / Math.max(1, write.columns().size())) : 1;
    long packet = session.query("SELECT @@max_allowed_packet", row -> row.getLong(1)).get(0);
    this.mostBytes = packet - 3L * (write.insertInto().length() + suffix.length()) - 64;
  }

  @Override
  public String path() {
    return mostRows > 1 ? "multi-row statements" : "prepared batches";
  }

  @Override
  public void write(List<@Nullable Object[]> rows) throws SQLException {
    try {
      int from = 0;
      long bytes = 0;
      for (int i = 0; i < rows.size(); i++) {
        long size = wireSize(rows.get(i));
        if (mostRows > 1 && i > from && (i - from == mostRows || bytes + size > mostBytes)) {
          execute(rows.subList(from, i));
          from = i;
          bytes = 0;
        }
        bytes += size;
      }
      execute(rows.subList(from, rows.size()));
    } catch (SQLException e) {
      throw OnDuplicateKey.explain(e, write, rows);
    }
  }

  /** At least the row's size in a statement. A server drops the link on an oversized packet. */
  private long wireSize(@Nullable Object[] row) throws SQLException {
    long overhead = 96L * row.length + 4;
    long bound = 3 * RowWriter.sizeOf(row) + overhead;
    if (bound <= mostBytes) {
      return bound;
    }
    long closer = overhead;
    for (Object value : row) {
      if (value instanceof String text) {
        closer +=
            text.getBytes(UTF_8).length
                + text.chars().filter(c -> "\0\n\r\\'\"\032".indexOf(c) >= 0).count();
      } else if (value instanceof byte[] bytes) {
        closer += 2L * bytes.length; // Connector/J sends hex
      }
    }
    if (closer > mostBytes) {
      throw new SQLException(
          "the row takes up to " + closer + " bytes, more than the server's max_allowed_packet",
          "22001");
    }
    return closer;
  }

  private void execute(List<@Nullable Object[]> rows) throws SQLException {
    String values =
        String.join(
            ", ", Collections.nCopies(mostRows > 1 ? rows.size() : 1, write.placeholders()));
    String sql = write.insertInto() + " VALUES " + values + suffix;
    if (mostRows == 1) {
      new BatchWriter(session, write, sql).write(rows);
      return;
    }
    try (PreparedStatement statement = session.jdbc().prepareStatement(sql)) {
      int index = 1;
      for (@Nullable Object[] row : rows) {
        for (int i = 0; i < row.length; i++) {
          session.dialect().set(statement, index++, row[i], write.columns().get(i).type());
        }
      }
      session.run(statement::executeUpdate);
    }
  }
}
