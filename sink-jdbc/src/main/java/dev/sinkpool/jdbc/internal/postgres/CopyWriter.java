package dev.sinkpool.jdbc.internal.postgres;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sinkpool.jdbc.internal.RowWriter;
import dev.sinkpool.jdbc.internal.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.postgresql.copy.CopyIn;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/** Binary COPY. Rows leave in blocks while later ones are still being encoded. */
final class CopyWriter implements RowWriter {
  private static final int BLOCK = 64 * 1024;

  /** The signature, no flags and no header extension. */
  private static final byte[] HEADER = "PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0".getBytes(ISO_8859_1);

  private final Session session;
  private final String sql;
  private final ColumnType[] types;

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

  static boolean hasFailedTransaction(Session session) {
    return ((BaseConnection) session.jdbc()).getTransactionState() == TransactionState.FAILED;
  }

  @Override
  public String path() {
    return "binary COPY";
  }

  @Override
  public void write(List<@Nullable Object[]> rows) throws SQLException {
    Copy copy = new Copy();
    for (@Nullable Object[] row : rows) {
      copy.add(row);
    }
    copy.finish();
  }

  @Override
  public Optional<RowStream> openStream() throws SQLException {
    return Optional.of(new Copy());
  }

  private final class Copy implements RowStream {
    private final CopyIn in =
        session.call(() -> ((BaseConnection) session.jdbc()).getCopyAPI().copyIn(sql));
    private final BinaryEncoder out = new BinaryEncoder(BLOCK + BLOCK / 8);

    Copy() throws SQLException {
      out.bytes(HEADER);
    }

    @Override
    public void add(@Nullable Object[] row) throws SQLException {
      out.int16(row.length);
      for (int i = 0; i < row.length; i++) {
        out.value(row[i], types[i]);
      }
      if (out.size() >= BLOCK) {
        sendBlock();
      }
    }

    @Override
    public void finish() throws SQLException {
      out.int16(-1);
      sendBlock();
      session.run(in::endCopy);
    }

    private void sendBlock() throws SQLException {
      session.run(() -> in.writeToCopy(out.buffer(), 0, out.size()));
      out.clear();
    }
  }
}
