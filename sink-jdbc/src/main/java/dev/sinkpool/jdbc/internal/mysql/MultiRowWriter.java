package dev.sinkpool.jdbc.internal.mysql;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import dev.sinkpool.jdbc.internal.writers.BatchWriter;
import dev.sinkpool.jdbc.internal.writers.Runs;
import dev.sinkpool.jdbc.internal.writers.ValuesWriter;
import java.sql.SQLException;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** INSERT statements of as many rows as the server's packet limit allows. */
final class MultiRowWriter implements RowWriter {
  private final Write write;
  private final RowWriter statements;
  private final long mostBytes;

  /** Without bulk, each statement has one row. */
  MultiRowWriter(Session session, Write write, boolean bulk) throws SQLException {
    String suffix = OnDuplicateKey.clause(write);
    UnaryOperator<String> sql = values -> write.insertInto() + " " + values + suffix;
    long packet = session.query("SELECT @@max_allowed_packet", row -> row.getLong(1)).get(0);
    this.write = write;
    this.statements =
        bulk
            ? new ValuesWriter(session, write, sql)
            : new BatchWriter(session, write, sql.apply("VALUES " + write.placeholders()));
    this.mostBytes = packet - 3L * sql.apply("").length() - 64;
  }

  @Override
  public String path() {
    return statements.path();
  }

  @Override
  public void write(Rows rows) throws SQLException {
    for (Rows run :
        write.table().has(Table.Trait.HISTORY) && !write.updated().isEmpty()
            ? Runs.withoutRepeats(rows)
            : List.of(rows)) {
      writeInPackets(run);
    }
  }

  private void writeInPackets(Rows rows) throws SQLException {
    try {
      int from = 0;
      long bytes = 0;
      for (int i = 0; i < rows.size(); i++) {
        long size = wireSize(rows.get(i));
        if (i > from && bytes + size > mostBytes) {
          statements.write(rows.subList(from, i));
          from = i;
          bytes = 0;
        }
        bytes += size;
      }
      statements.write(rows.subList(from, rows.size()));
    } catch (SQLException e) {
      throw OnDuplicateKey.explain(e, write);
    }
  }

  /** At least the row's size in a statement. A server drops the link on an oversized packet. */
  private long wireSize(@Nullable Object[] row) throws SQLException {
    long overhead = 96L * row.length + 4;
    long bound = 3 * RowStore.sizeOf(row) + overhead;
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
}
