package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.ids;
import static dev.sinkpool.jdbc.Loader.row;
import static dev.sinkpool.jdbc.Loader.rows;
import static dev.sinkpool.jdbc.Loader.syncing;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.servers.SqlServer;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Syncs and overwrites beside an application that is at work on the same table. */
interface ApplicationCases {
  Database db();

  private String table() {
    assumeTrue(
        db().is(Database.Family.POSTGRES, Database.Family.MYSQL),
        "only these tell who waits for a lock");
    String table =
        db().table(
                "id int primary key, v int, own int", "(1, 1, 0), (2, 2, 0), (3, 3, 0), (4, 4, 0)");
    db().execute("create view " + table + "_view as select * from " + table);
    return table;
  }

  /**
   * A connection in a transaction that has run a statement, and that fails where it would wait for
   * a lock.
   */
  private java.sql.Connection holding(String sql) throws SQLException {
    java.sql.Connection connection = db().connect();
    connection.setAutoCommit(false);
    try (Statement statement = connection.createStatement()) {
      statement.execute(
          db().is(Database.Family.POSTGRES)
              ? "set lock_timeout = '1s'"
              : "set innodb_lock_wait_timeout = 1");
      statement.execute(sql);
    }
    return connection;
  }

  /** Starts a load, and returns once it is seen to run a statement like this. */
  private CompletableFuture<Counts> stuckAt(String statement, Loader loader, List<Object[]> rows)
      throws SQLException {
    var loading = CompletableFuture.supplyAsync(() -> loader.commit(rows));
    String running =
        db().is(Database.Family.POSTGRES)
            ? "select 1 from pg_stat_activity where pid <> pg_backend_pid() and query like '%s'"
            : "select 1 from information_schema.processlist where id <> connection_id() and info like '%s'";
    try (var watcher = db().connect()) {
      await()
          .pollInSameThread()
          .pollInterval(Duration.ofNanos(100_000))
          .until(
              () ->
                  loading.isDone()
                      || !SqlServer.rows(watcher, running.formatted(statement)).isEmpty());
    }
    assertThat(loading).isNotDone();
    return loading;
  }

  private Jdbc.Builder<Fields> patientlyInto(String table) {
    return db().into(table).lockTimeout(Duration.ofSeconds(40));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  default void aTransactionThatHoldsAnUnchangedRowKeepsNobodyWaiting(boolean syncs)
      throws SQLException {
    String table = table();
    try (var holder = holding("update " + table + " set own = 9 where id = 1");
        var loader =
            syncs
                ? syncing(db().into(table), "id,v")
                : new Loader(db().into(table), "id,v,own")
                    .where(new Condition.Below("id", 9L, false))) {
      loader.commit(
          Stream.of(row(1, 1, 0), row(2, 5, 0), row(5, 5, null))
              .map(row -> Arrays.copyOf(row, syncs ? 2 : 3))
              .toList());
      holder.commit();
    }
    assertThat(db().all(table)).containsExactly("1|1|9", "2|5|0", "5|5|null");
  }

  @Test
  default void whileALoadWaitsForOneRowTheWritersOfOthersDoNot() throws Exception {
    String table = table();
    try (var holder = holding("update " + table + " set own = 9 where id = 3");
        var loader = syncing(patientlyInto(table), "id,v")) {
      var loading =
          stuckAt("%SKIP LOCKED%", loader, rows(row(1, 1), row(2, 5), row(3, 5), row(4, 4)));
      for (String sql :
          List.of(
              "update $t set own = 8 where id = 1",
              "update $t set own = 8 where id = 4",
              "insert into $t values (0, 0, 8)")) {
        try (var other = holding(sql.replace("$t", table))) {
          other.commit();
        }
      }
      holder.commit();
      loading.get();
    }
    assertThat(db().all(table)).contains("1|1|8", "2|5|0", "3|5|9", "4|4|8");
  }

  @Test
  default void sparksRowWinsOverOneThatTheApplicationInsertsMeanwhile() throws Exception {
    String table = table();
    try (var holder = holding("insert into " + table + " values (5, 0, 9)");
        var loader = syncing(patientlyInto(table), "id,v").with(Load.Trait.DEAD_LETTERS)) {
      var loading =
          stuckAt(
              "INSERT INTO %" + table + "% SELECT %sinkpool_kind = %",
              loader,
              rows(row(5, 5), row(6, 6)));
      holder.commit();
      assertThat(loading.get()).isEqualTo(new Counts(2, 0, new Changes(1, 1, 4, 0)));
    }
    assertThat(db().all(table)).containsExactly("5|5|9", "6|6|null");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  default void aRowThatTheApplicationDeletesMeanwhileIsInserted(boolean syncs) throws Exception {
    String table = table();
    try (var holder = holding("delete from " + table + " where id = 2");
        var loader =
            syncs
                ? syncing(patientlyInto(table), "id,v")
                : new Loader(patientlyInto(table).incrementOn(), "id,v").appending()) {
      var loading = stuckAt("%SKIP LOCKED%", loader, rows(row(2, 5), row(5, 5)));
      holder.commit();
      assertThat(loading.get().changes().inserted()).isEqualTo(2);
    }
    assertThat(db().all(table)).contains("2|5|null", "5|5|null");
  }

  @Test
  default void aTransactionThatNeedsTwoRowsOfALoadIsNotEndedForADeadlock() throws Exception {
    String table = table();
    try (var holder = holding("update " + table + " set own = 9 where id = 3");
        var statement = holder.createStatement();
        var loader = syncing(db().into(table).lockTimeout(Duration.ofSeconds(6)), "id,v")) {
      var loading = stuckAt("%SKIP LOCKED%", loader, rows(row(2, 5), row(3, 5)));
      statement.execute(
          db().is(Database.Family.POSTGRES)
              ? "set lock_timeout = '20s'; set deadlock_timeout = '10ms'"
              : "set innodb_lock_wait_timeout = 20");
      statement.execute("update " + table + " set own = 9 where id = 2");
      holder.commit();
      loading.get();
    }
    assertThat(db().all(table)).containsExactly("2|5|9", "3|5|9");
  }

  @Test
  default void aChildThatIsAddedMeanwhileIsNotDeletedWithItsParent() throws Exception {
    String table = table();
    String child =
        db().table("id int, foreign key (id) references " + table + " (id) on delete cascade");
    try (var holder = holding("insert into " + child + " values (4)");
        var loader = syncing(patientlyInto(table), "id")) {
      var loading = stuckAt("%SKIP LOCKED%", loader, ids(1, 2, 3));
      holder.commit();
      assertThatThrownBy(loading::get).hasMessageContaining("would delete or change rows of");
    }
    assertThat(db().all(child)).containsExactly("4");
  }

  @Test
  default void theServerIsToldToFreeTheRowsOfADriverThatFallsSilent() {
    String table = table();
    String limit =
        db().is(Database.Family.POSTGRES)
            ? "extract(epoch from current_setting('idle_in_transaction_session_timeout')::interval)"
            : "@@wait_timeout";
    try (var loader =
        syncing(db().into(table), "id").between("", "update " + table + " set own = " + limit)) {
      loader.commit(ids(1));
    }
    assertThat(db().all(table)).containsExactly("1|1|10");
  }

  @Test
  default void onlyNewRowsTakeNumbers() {
    assumeTrue(
        db().is(Database.Family.POSTGRES, Database.Family.MYSQL),
        "only these tell which columns they number");
    String table =
        db().table(
                "id "
                    + (db().is(Database.Family.POSTGRES)
                        ? "smallserial"
                        : "smallint auto_increment")
                    + " primary key, code int unique, v int");
    for (int run = 0; run < 6; run++) {
      int v = run;
      Database.write(
          db().into(table).upsertOn("code").bulk(run % 3 < 2),
          IntStream.range(0, 600 + run)
              .mapToObj(code -> Database.fields("code,v", code * 7 % 701, v))
              .toList());
    }
    assertThat(db().rows("select count(*), min(v), max(v) from " + table))
        .containsExactly("605|5|5");
    assertThat(db().number("select max(id) from " + table)).isLessThan(700);
  }
}
