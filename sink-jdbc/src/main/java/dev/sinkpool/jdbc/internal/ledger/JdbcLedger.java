package dev.sinkpool.jdbc.internal.ledger;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.load.StagingDialect;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The ledger as a table, whose name carries the version of its format; see docs/guarantees.md.
 *
 * <p>Rows are found by digests, so that neither a collation nor a limit on index size can make two
 * names one. The names themselves are stored beside them for people to read.
 */
public final class JdbcLedger implements Ledger {
  private static final String NAME = "sinkpool_ledger_v1";
  private static final String ROW = " WHERE scope_id = ? AND shard_id = ?";

  private static final String WAYS_ON =
      "; it is what makes this write exactly-once. Have it created and granted as docs/guarantees.md shows, here or in a ledger-schema."
          + " Or set guarantee = at-least-once, under which a restart can write records twice";

  private final Session session;
  private final TableName name;
  private final String table;
  private final String target;
  private final Optional<Table> described;
  private final boolean keepsRecords;

  /**
   * A ledger whose table may not exist yet.
   *
   * @param keepsRecords whether each record that the target is sent leaves a row in it
   */
  public JdbcLedger(
      Session session, Optional<Table> target, boolean keepsRecords, @Nullable String schema)
      throws SQLException {
    this.session = session;
    this.target = target.map(table -> table.name().sql("\"")).orElse("statement");
    this.described = target;
    this.keepsRecords = keepsRecords;
    String home = schema != null ? schema : target.map(table -> table.name().schema()).orElse(null);
    this.name = new TableName(home, NAME);
    this.table =
        home == null
            ? NAME
            : TableName.quote(home, session.jdbc().getMetaData().getIdentifierQuoteString())
                + "."
                + NAME;
  }

  /** Creates the ledger's table if need be. */
  public JdbcLedger opened() throws SQLException {
    if (tryAlone(probe()) != null) {
      create();
    }
    return this;
  }

  /** Starts a new generation, if the ledger knows an earlier table of the target's name. */
  public void noteCreation() throws SQLException {
    noteIdentity(true);
  }

  /** Keeps the generation of a table that a copy has replaced, under the copy's identity. */
  public void noteSwap(StagingDialect staging) throws SQLException {
    if (staging.exists(name)) {
      noteIdentity(false);
    }
  }

  private void noteIdentity(boolean isJustCreated) throws SQLException {
    if (tryAlone(probe()) == null
        && session
                .query(
                    "SELECT COUNT(*) FROM " + table + " WHERE target_name = ?",
                    row -> row.getLong(1),
                    target)
                .get(0)
            > 0) {
      var unused = new Generations(session, described.orElseThrow(), this).current(isJustCreated);
    }
  }

  @Override
  public String generation() {
    int number =
        described.isEmpty()
            ? 0
            : attempt(() -> new Generations(session, described.get(), this).current(false));
    return number == 0 ? "" : String.valueOf(number);
  }

  @Override
  public boolean isTargetEmpty() {
    return keepsRecords
        && attempt(new Generations(session, described.orElseThrow(), this)::isEmpty);
  }

  private String probe() {
    return "SELECT scope_id FROM " + table + " WHERE 1 = 0";
  }

  private void create() throws SQLException {
    String text = session.dialect().textType();
    String definition =
        "CREATE TABLE "
            + table
            + " (scope_id VARCHAR(32) NOT NULL, shard_id VARCHAR(32) NOT NULL, target_name "
            + text
            + ", scope_name "
            + text
            + ", shard_name "
            + text
            + ", positions "
            + text
            + ", PRIMARY KEY (scope_id, shard_id))"
            + session.dialect().ledgerOptions();
    SQLException refusal =
        tryAlone(
            () -> {
              session.execute(definition);
              requireUnpublished();
            });
    // Another executor may have been creating it at the same moment.
    SQLException denial = refusal == null ? null : tryAlone(probe());
    if (refusal != null && denial != null) {
      throw new FatalException(
          "the ledger "
              + table
              + " can be neither read ("
              + Text.reason(denial)
              + ") nor created ("
              + Text.reason(refusal)
              + ")"
              + WAYS_ON);
    }
  }

  private void requireUnpublished() throws SQLException {
    Optional<String> publication = session.dialect().publicationOf(session, table);
    if (publication.isPresent()) {
      throw new SQLException(
          "the publication "
              + publication.get()
              + " would take it, and subscribers that lack it would stop");
    }
  }

  /** Runs a statement in a transaction of its own, and returns the server's refusal, if any. */
  private @Nullable SQLException tryAlone(String sql, String... parameters) throws SQLException {
    return tryAlone(
        parameters.length == 0
            ? () -> session.execute(sql)
            : () -> session.update(sql, parameters));
  }

  private @Nullable SQLException tryAlone(Session.Step work) throws SQLException {
    try {
      work.run();
      session.jdbc().commit();
      return null;
    } catch (SQLException e) {
      if (session.translate(e, false) instanceof TransientException) {
        throw e;
      }
      session.jdbc().rollback();
      return e;
    }
  }

  @Override
  public Map<String, String> entries(String scope) {
    return attempt(
        () -> {
          Map<String, String> entries = new HashMap<>();
          session
              .query(
                  "SELECT shard_name, positions FROM " + table + " WHERE scope_id = ?",
                  row -> Map.entry(row.getString(1), positions(row)),
                  scopeId(scope))
              .forEach(entry -> entries.put(entry.getKey(), entry.getValue()));
          session.jdbc().commit();
          return entries;
        });
  }

  @Override
  public String read(String scope, String key) {
    return attempt(
        () -> {
          Optional<String> value = select(scope, key, "");
          session.jdbc().commit();
          if (value.isPresent()) {
            return value.get();
          }
          SQLException refusal =
              tryAlone(
                  "INSERT INTO "
                      + table
                      + " (scope_id, shard_id, target_name, scope_name, shard_name, positions) VALUES (?, ?, ?, ?, ?, '')",
                  scopeId(scope),
                  Text.digest(key),
                  target,
                  scope,
                  key);
          if (refusal == null) {
            return "";
          }
          value = select(scope, key, ""); // another task was first
          session.jdbc().commit();
          return value.orElseThrow(() -> refusal);
        });
  }

  @Override
  public Optional<String> lock(String scope, String key) {
    session.transaction().gainedWork();
    if (session.dialect().locksBySelect()) {
      return attempt(() -> select(scope, key, " FOR UPDATE"));
    }
    change(
        "UPDATE " + table + " SET positions = positions" + ROW, scopeId(scope), Text.digest(key));
    return attempt(() -> select(scope, key, ""));
  }

  @Override
  public void write(String scope, String key, String value) {
    change("UPDATE " + table + " SET positions = ?" + ROW, value, scopeId(scope), Text.digest(key));
  }

  @Override
  public void remove(String scope, String key) {
    change("DELETE FROM " + table + ROW, scopeId(scope), Text.digest(key));
  }

  private void change(String sql, String... parameters) {
    session.transaction().gainedWork();
    attempt(
        () -> {
          session.update(sql, parameters);
          return true;
        });
  }

  private Optional<String> select(String scope, String key, String locking) throws SQLException {
    return session
        .query(
            "SELECT positions FROM " + table + ROW + locking,
            JdbcLedger::positions,
            scopeId(scope),
            Text.digest(key))
        .stream()
        .findFirst();
  }

  /** Some databases store the empty text as null. */
  private static String positions(ResultSet row) throws SQLException {
    return Objects.requireNonNullElse(row.getString("positions"), "");
  }

  private String scopeId(String scope) {
    return Text.digest(target + "\n" + scope);
  }

  private <V> V attempt(Session.Call<V> work) {
    try {
      return session.call(work);
    } catch (SQLException e) {
      SinkException failure = session.translate(e, false);
      throw String.valueOf(e.getSQLState()).startsWith("42")
          ? new FatalException(
              "the ledger " + table + " cannot be used (" + failure.getMessage() + ")" + WAYS_ON,
              failure)
          : failure;
    }
  }
}
