package dev.sinkpool.jdbc.internal;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Batches the user's own statement. */
final class StatementOutput<T> implements Output<T> {
  /** A binder's bytes cannot be counted, so a record is given a size that bounds a batch anyway. */
  private static final int ASSUMED_RECORD_BYTES = 1024;

  private final Session session;
  private final Destination.OwnStatement<T> own;
  private @Nullable PreparedStatement statement;
  private long batched;

  StatementOutput(Session session, Destination.OwnStatement<T> own) {
    this.session = session;
    this.own = own;
  }

  @Override
  public void add(T record) throws SQLException {
    if (statement == null) {
      statement = session.call(() -> session.jdbc().prepareStatement(own.sql()));
    }
    statement.clearParameters();
    own.binder().bind(statement, record);
    statement.addBatch();
    batched++;
  }

  @Override
  public void flush() throws SQLException {
    batched = 0;
    try (PreparedStatement finished = statement) {
      statement = null;
      if (finished != null) {
        finished.executeBatch();
      }
    }
  }

  @Override
  public long unflushedBytes() {
    return batched * ASSUMED_RECORD_BYTES;
  }
}
