package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * The small table beside a stage. It has a row for each part, which commits with the part's rows,
 * and one in which the stage's owner shows that it is alive.
 */
public record ControlTable(Session session, StagingDialect dialect, StageName name) {
  private static final int OWNER = -1;

  /** The owner's count of its signs of life, and the session that gave the last. */
  record Pulse(long beats, long sessionId) {}

  private String table() {
    return dialect.sql(name.control());
  }

  void create(Table table, boolean isDurable) throws SQLException {
    dialect.createControlTable(name, table, isDurable);
    insert(OWNER, session.dialect().sessionId(session));
  }

  /** Returns false if the part is there. */
  boolean claim(int part) throws SQLException {
    try {
      insert(part, 0);
      return true;
    } catch (SQLException e) {
      if (session.isRefusal(e)) {
        return false;
      }
      throw e;
    }
  }

  private void insert(int part, long sessionId) throws SQLException {
    session.execute("INSERT INTO " + table() + " VALUES (" + part + ", 0, " + sessionId + ")");
  }

  void count(int part, long rows) throws SQLException {
    session.execute("UPDATE " + table() + " SET amount = " + rows + " WHERE part = " + part);
  }

  /** The rows of all parts. */
  public long rows() throws SQLException {
    return session.number("SELECT COALESCE(SUM(amount), 0) FROM " + table() + " WHERE part >= 0");
  }

  void beat() throws SQLException {
    session.execute(
        "UPDATE "
            + table()
            + " SET amount = amount + 1, session_id = "
            + session.dialect().sessionId(session)
            + " WHERE part = "
            + OWNER);
  }

  Optional<Pulse> pulse() throws SQLException {
    return session
        .query(
            "SELECT amount, session_id FROM " + table() + " WHERE part = " + OWNER,
            row -> new Pulse(row.getLong(1), row.getLong(2)))
        .stream()
        .findFirst();
  }

  /**
   * Drops the stage, and commits. The control table goes last, so that whatever stays can be found
   * again.
   */
  void dropAll() throws SQLException {
    if (dialect.exists(name.control())) {
      session.execute("DELETE FROM " + table() + " WHERE part = " + OWNER);
      session.transaction().commit();
    }
    session.locking(
        () -> {
          for (TableName table :
              List.of(name.rows(), name.former(), name.kept(), name.changes(), name.control())) {
            session.executeLong("DROP TABLE IF EXISTS " + dialect.sql(table));
          }
        });
    session.transaction().commit();
  }
}
