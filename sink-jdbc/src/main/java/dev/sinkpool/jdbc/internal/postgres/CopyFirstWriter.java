package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.jdbc.internal.RowWriter;
import dev.sinkpool.jdbc.internal.Session;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;

/**
 * Upserts by betting that every key is new, in which case COPY does the same at twice the speed. A
 * lost bet is rolled back and merged instead; each one doubles the pause before the next, so that a
 * stream of updates pays next to nothing.
 */
final class CopyFirstWriter implements RowWriter {
  private static final int FEWEST_ROWS = 500;
  private static final int LONGEST_PAUSE = 256;

  private final Session session;
  private final CopyWriter copy;
  private final UnnestWriter merge;
  private int pause = 1;
  private int flushesUntilBet;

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
    if (rows.size() < FEWEST_ROWS || flushesUntilBet-- > 0 || !copies(rows)) {
      merge.write(rows);
    }
  }

  private boolean copies(Rows rows) throws SQLException {
    boolean won =
        session
            .transaction()
            .bet(
                () -> {
                  copy.write(rows);
                  return true;
                });
    flushesUntilBet = won ? 0 : pause;
    pause = won ? 1 : Math.min(LONGEST_PAUSE, pause * 2);
    return won;
  }
}
