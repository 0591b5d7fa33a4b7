package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.ids;
import static dev.sinkpool.jdbc.Loader.row;
import static dev.sinkpool.jdbc.Loader.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.internal.Condition;
import dev.sinkpool.api.internal.Staging;
import java.util.List;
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
      Staging.Stage stage = loader.staged(rows(row(null, 1)));
      db.execute("insert into " + table + " (v) values (2)");
      Staging.Outcome outcome = loader.publish(stage, 1, 0);
      loader.use(stage, Staging::close);
      assertThat(outcome.fate()).as(outcome.account()).isEqualTo(Staging.Fate.DECLINED);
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
            + "` (id) on delete cascade)");
    String url = db.urlOfNewUser("watcher", "all", "sinkpool.*");
    db.execute("grant process on *.* to watcher@localhost");
    try (var loader = new Loader(Jdbc.into(url, table), "id")) {
      assertThatThrownBy(() -> loader.write(ids(1))).hasMessageContaining("rows of unseen.child");
    }
  }

  @Test
  void aFloatsDefaultKeepsItsDigits() {
    String table = db.table("id int, f float default 16777215");
    try (var loader = new Loader(db.into(table), "id")) {
      loader.write(ids(1));
    }
    assertThat(db.rows("select f + 0e0 from " + table)).containsExactly("16777215");
  }
}
