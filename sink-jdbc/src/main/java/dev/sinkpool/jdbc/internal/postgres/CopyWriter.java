package dev.sinkpool.jdbc.internal.postgres;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.copy.CopyIn;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/** Binary COPY. Rows leave in blocks while later ones are still being encoded. */
final class CopyWriter implements RowWriter {
  /** With the row that runs over its end, still what the JDK hands to the kernel in one call. */
  private static final int BLOCK = 120 * 1024;

  private static final Pattern LINE = Pattern.compile("COPY .*?, line (\\d{1,9})");

  /** The signature, no flags and no header extension. */
  private static final byte[] HEADER = "PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0".getBytes(ISO_8859_1);

  private final Session session;
  private final String sql;
  private final ColumnType[] types;
  private final BinaryEncoder out = new BinaryEncoder(1024);

  CopyWriter(Session session, Write write) {
    this.session = session;
    this.sql =
        "COPY "
            + write.table().sql()
            + " ("
            + Write.list(write.columns(), Column::sql)
            + ") FROM STDIN (FORMAT binary)";
    this.types = write.columns().stream().map(Column::type).toArray(ColumnType[]::new);
  }

  static void cancel(Session session) throws SQLException {
    ((BaseConnection) session.jdbc()).cancelQuery();
  }

  static boolean hasFailedTransaction(Session session) {
    return ((BaseConnection) session.jdbc()).getTransactionState() == TransactionState.FAILED;
  }

  @Override
  public String path() {
    return "binary COPY";
  }

  @Override
  public void write(Rows rows) throws SQLException {
    CopyIn in = session.call(() -> ((BaseConnection) session.jdbc()).getCopyAPI().copyIn(sql));
    out.clear();
    out.bytes(HEADER);
    for (int row = 0; row < rows.size(); row++) {
      out.tuple(rows.store(), rows.start(row), types);
      if (out.size() >= BLOCK) {
        sendBlock(in);
      }
    }
    out.int16(-1);
    sendBlock(in);
    session.run(in::endCopy);
  }

  private void sendBlock(CopyIn in) throws SQLException {
    session.run(() -> in.writeToCopy(out.buffer(), 0, out.size()));
    out.clear();
  }

  @Override
  public int suspect(SQLException failure) {
    Matcher line = LINE.matcher(String.valueOf(failure.getMessage()));
    return line.find() ? Integer.parseInt(line.group(1)) - 1 : -1;
  }
}
