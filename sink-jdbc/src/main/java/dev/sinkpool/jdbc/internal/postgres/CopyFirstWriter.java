package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;

/**
 * Upserts by COPY while every key is new, since it then does the same at twice the speed. A COPY
 * that meets a known key is rolled back and merged instead. Each of those doubles the pause before
 * the next, so that a stream of updates pays next to nothing.
 */
final class CopyFirstWriter implements RowWriter {
  private static final int FEWEST_ROWS = 500;
  private static final int LONGEST_PAUSE = 256;

  private final Session session;
  private final CopyWriter copy;
  private final UnnestWriter merge;
  private int pause = 1;
  private int flushesUntilCopy;

  CopyFirstWriter(Session session, Write write) {
    this.session = session;
    this.copy = new CopyWriter(session, write);
    this.merge = new UnnestWriter(session, write);
  }

  @Override
  public String path() {
    return copy.path() + " while keys are new, else " + merge.path();
  }

  @Override
  public void write(Rows rows) throws SQLException {
    if (rows.size() < FEWEST_ROWS || flushesUntilCopy-- > 0 || !copies(rows)) {
      merge.write(rows);
    }
  }

  private boolean copies(Rows rows) throws SQLException {
    boolean hasCopied =
        session
            .transaction()
            .tryShortcut(
                () -> {
                  copy.write(rows);
                  return true;
                });
    flushesUntilCopy = hasCopied ? 0 : pause;
    pause = hasCopied ? 1 : Math.min(LONGEST_PAUSE, pause * 2);
    return hasCopied;
  }
}
