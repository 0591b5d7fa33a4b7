package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.ids;
import static dev.sinkpool.jdbc.Loader.row;
import static dev.sinkpool.jdbc.Loader.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Load;
import java.io.Serializable;
import java.util.List;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Overwrites of tables with what only MySQL and MariaDB have. */
class MariaDbLoadTest {
  private final Database db = Servers.mariaDb("mariadb");

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aNullIdGetsANumberThatNobodyElseWasGiven(boolean isSliced) {
    String table = db.table("id int auto_increment primary key, v int");
    try (var loader = new Loader(db.into(table), "id,v")) {
      if (isSliced) {
        loader.where(new Condition.In("v", List.of(1L)));
      }
      Serializable stage = loader.staged(rows(row(null, 1)));
      db.execute("insert into " + table + " (v) values (2)");
      Committer.Outcome outcome = loader.publish(stage, 1, 0);
      loader.use(stage, Committer::cleanUp);
      assertThat(outcome.fate()).as(outcome.explanation()).isEqualTo(Committer.Fate.DECLINED);
      loader.write(rows(row(null, 1)));
    }
    assertThat(db.rows("select id from " + table + " where v = 1")).containsExactly("2");
  }

  @Test
  void aCascadeIntoADatabaseThatTheUserCannotSeeIsRefused() {
    String table = db.newName() + "-odd";
    db.execute(
        "create table `" + table + "` (id int primary key)",
        "create database unseen",
        "create table unseen.child (id int, foreign key (id) references sinkpool.`"
            + table
            + "` (id) on delete cascade)",
        "insert into `" + table + "` values (2)");
    String url = db.urlOfNewUser("watcher", "all", "sinkpool.*");
    db.execute("grant process on *.* to watcher@localhost");
    try (var loader = new Loader(Jdbc.into(url, table), "id")) {
      assertThatThrownBy(() -> loader.write(ids(1))).hasMessageContaining("rows of unseen.child");
    }
  }

  @Test
  void theSessionsOwnWaitForARowHoldsAgainAfterTheDeletion() {
    String table = db.table("id int");
    db.execute(
        "create trigger "
            + table
            + " before insert on "
            + table
            + " for each row set new.id = @@innodb_lock_wait_timeout");
    String url = db.url() + "&sessionVariables=innodb_lock_wait_timeout=77";
    try (var loader = new Loader(Jdbc.into(url, table), "id")) {
      loader.directly(ids(1), Set.of(), () -> {});
    }
    assertThat(db.rows("select id from " + table)).containsExactly("77");
  }

  @Test
  void aDefaultThatCouldSeeWhatBeforeSqlHasSetIsLeftToTheTable() {
    String table = db.table("id int, batch int default (@batch)");
    String batches = db.table("id int");
    try (var loader = new Loader(db.into(table), "id")) {
      assertThat(loader.write(ids(1))).contains("by swapping");
      loader.between("insert into " + batches + " values (@batch := 5)", "");
      assertThat(loader.write(ids(1))).contains("could read what before-sql has set");
    }
  }

  @Test
  void aLedgerThatWasDroppedIsMadeAgain() {
    db.execute("create database fresh", "create table fresh.t (id int)");
    try (var loader = new Loader(db.into("fresh.t"), "id")) {
      loader.directly(ids(1), Set.of(), () -> {});
      db.execute("drop table fresh.sinkpool_ledger_v1");
      loader.directly(ids(2), Set.of(), () -> {});
    }
    assertThat(db.rows("select * from fresh.t")).containsExactly("2");
    db.execute("drop database fresh");
  }

  @Test
  void aFloatsDefaultKeepsItsDigits() {
    String table = db.table("id int, f float default 16777215");
    try (var loader = new Loader(db.into(table), "id")) {
      loader.write(ids(1));
    }
    assertThat(db.rows("select f + 0e0 from " + table)).containsExactly("16777215");
  }

  @Test
  void aTableWithAPeriodIsNotGivenOtherColumns() {
    String table = db.table("id bigint, since date, till date, period for valid (since, till)");

    try (var loader = new Loader(db.into(table), "id").takingSchema()) {
      assertThatThrownBy(() -> loader.write(rows(row(1)))).hasMessageContaining("PERIOD FOR");
    }
  }

  @Test
  @Tag("slow")
  void aSwapCostsNoTransactionThatReadsAndThenWritesADeadlock() throws Exception {
    String table = db.table("id int primary key, v int", "(1, 0)");
    AtomicBoolean isOver = new AtomicBoolean();
    var application =
        new FutureTask<Void>(
            () -> {
              try (var connection = db.connect();
                  var statement = connection.createStatement()) {
                connection.setAutoCommit(false);
                while (!isOver.get()) {
                  statement.execute("select v, sleep(0.03) from " + table);
                  statement.execute("update " + table + " set v = v + 1");
                  connection.commit();
                  statement.execute("do sleep(0.01)");
                }
              }
              return null;
            });
    new Thread(application).start();
    StringBuilder ways = new StringBuilder();
    try (var loader = new Loader(db.into(table), "id,v")) {
      for (int i = 0; i < 8; i++) {
        ways.append(loader.write(rows(row(1, i))));
      }
    } finally {
      isOver.set(true);
    }
    application.get();
    assertThat(ways).contains("by swapping");
  }

  @Test
  void aDefaultOrACheckMayNameOtherColumns() {
    String table =
        db.table(
            "low int, id int primary key check (id > low), twice int default (id * 2), doc json",
            "(0, 1, 0, '{}')");
    try (var loader =
        Loader.syncing(db.into(table), "id,twice,doc").with(Load.Trait.DEAD_LETTERS)) {
      loader.commit(rows(row(1, 5, "[]")));
    }
    try (var loader =
        new Loader(db.into(table), "id,doc").where(new Condition.Below("id", 9L, false))) {
      assertThat(db.all(table)).containsExactly("0|1|5|[]");
      assertThat(loader.write(rows(row(1, "[1]")))).contains("only the difference");
    }
    assertThat(db.all(table)).containsExactly("null|1|2|[1]");
  }
}
