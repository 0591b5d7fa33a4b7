package dev.sinkpool.jdbc.internal.ledger;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.sql.Statement;

/**
 * Counts, in a row of the ledger, how often a table has been made anew.
 *
 * <p>It is new if Sinkpool has created it, or if it has another identity and no rows. The identity
 * alone would not do, since a table that is restored from a dump has another one, and all its rows.
 */
record Generations(Session session, Table table, JdbcLedger ledger) {
  private static final String SCOPE = "table";
  private static final String KEY = "generation";

  /** The row's words, after the version of their format. */
  private record Entry(int number, String identity) {
    static Entry parse(String text) {
      String[] words = (text.isEmpty() ? "1 0 " : text).split(" ", 3);
      if (!words[0].equals("1")) {
        throw new FatalException("the ledger's entry on its table was written by a later release");
      }
      return new Entry(Integer.parseInt(words[1]), words[2]);
    }

    String text() {
      return "1 " + number + " " + identity;
    }
  }

  /** The table's generation, from 0. */
  int current(boolean isJustCreated) throws SQLException {
    String identity = session.dialect().identity(session, table);
    Entry known = Entry.parse(ledger.entries(SCOPE).getOrDefault(KEY, ""));
    if (!isJustCreated && (identity.isEmpty() || identity.equals(known.identity()))) {
      return known.number();
    }
    boolean isNew = (isJustCreated || !known.identity().isEmpty()) && isEmpty();
    ledger.read(SCOPE, KEY);
    Entry latest = Entry.parse(ledger.lock(SCOPE, KEY).orElse(""));
    if (latest.equals(known)) { // Or else another job has just seen to it.
      latest = new Entry(known.number() + (isNew ? 1 : 0), identity);
      ledger.write(SCOPE, KEY, latest.text());
    }
    session.jdbc().commit();
    return latest.number();
  }

  /** A table that this role may not read does not count as empty. */
  boolean isEmpty() throws SQLException {
    try (Statement statement = session.jdbc().createStatement()) {
      statement.setMaxRows(1);
      return !session
          .await(statement, () -> statement.executeQuery("SELECT 1 FROM " + table.sql()))
          .next();
    } catch (SQLException e) {
      if (session.translate(e, false) instanceof TransientException) {
        throw e;
      }
      return false;
    } finally {
      session.jdbc().rollback();
    }
  }
}
