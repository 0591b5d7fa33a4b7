package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.database.TransactionConnection.Fate;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Finds out what became of a transaction, by its id. */
record PostgresTransactions(Session session) {
  private static final String ID =
      """
      SELECT concat_ws(' ', coalesce(txid_current_if_assigned(), 0),
        extract(epoch FROM pg_postmaster_start_time()), extract(epoch FROM now()))""";

  /** Recovery from a crash resets the statistics, and leaves the postmaster running. */
  private static final String STATUS =
      """
      SELECT CASE WHEN id < txid_snapshot_xmax(txid_current_snapshot()) THEN txid_status(id) END,
        extract(epoch FROM pg_postmaster_start_time())::text = ?
          AND coalesce(extract(epoch FROM stats_reset) <= ?::numeric, true)
      FROM pg_stat_archiver, CAST(? AS bigint) id""";

  /**
   * Its client has lost the link or is frozen, and its locks would keep the next attempt waiting.
   */
  private static final String END_IF_IDLE =
      """
      SELECT pg_terminate_backend(pid) FROM pg_stat_activity
      WHERE backend_xid::text = (?::bigint % 4294967296)::text AND usename = session_user
        AND state = 'idle in transaction'""";

  private record Status(@Nullable String word, boolean isSameLife) {}

  String id() throws SQLException {
    return session.texts(ID).get(0);
  }

  /**
   * After a crash or a failover, an id that had not reached the disk is given out again. So an id
   * that shows as committed proves nothing then, while any other answer still does.
   */
  Fate fateOf(String transaction) throws SQLException {
    String[] words = transaction.split(" ");
    if (words[0].equals("0")) {
      return Fate.ROLLED_BACK; // It has written nothing.
    }
    // The snapshot then covers every id that has been given out.
    session.texts("SELECT txid_current()");
    session.transaction().commit();
    Status status =
        session
            .query(
                STATUS,
                row -> new Status(row.getString(1), row.getBoolean(2)),
                words[1],
                words[2],
                words[0])
            .get(0);
    if ("committed".equals(status.word())) {
      return status.isSameLife() ? Fate.COMMITTED : Fate.UNKNOWN;
    }
    if (!"in progress".equals(status.word())) {
      return status.word() != null || !status.isSameLife() ? Fate.ROLLED_BACK : Fate.UNKNOWN;
    }
    if (status.isSameLife()) {
      session.texts(END_IF_IDLE, words[0]);
    }
    throw new TransientException("an earlier attempt at these records is still open on the server");
  }
}
