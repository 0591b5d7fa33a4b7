package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.ids;
import static dev.sinkpool.jdbc.Loader.row;
import static dev.sinkpool.jdbc.Loader.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** On every database, overwrites of some rows and writes with statements of the user's. */
interface LoadCases {
  Database db();

  private String table(String columns, String rows) {
    db().skipOn("savepoints", Database.Family.DUCKDB);
    return db().table(columns, rows);
  }

  private List<String> idsIn(String table) {
    return db().rows("select id from " + table + " order by 1");
  }

  @Test
  default void onlyTheRowsThatMeetTheConditionAreReplacedAndNullMeetsNone() {
    String table = table("id int not null primary key, n int", "(1, 1), (2, 2), (3, null), (4, 4)");
    try (var loader =
        new Loader(db().into(table), "id,n")
            .where(new Condition.Not(new Condition.Below("n", 2L, false)))) {
      for (Integer outside : Arrays.asList(1, null)) {
        assertThatThrownBy(() -> loader.write(rows(row(5, 5), row(6, outside))))
            .hasMessageContainingAll(" = " + outside, "does not match replaceWhere");
      }
      assertThat(idsIn(table)).containsExactly("1", "2", "3", "4");
      loader.write(rows(row(2, 2), row(5, 5)));
      assertThat(idsIn(table)).containsExactly("1", "2", "3", "5");
      assertThatThrownBy(() -> loader.write(rows(row(1, 7))))
          .isInstanceOf(BadRecordException.class);
      assertThat(idsIn(table)).containsExactly("1", "2", "3", "5");
    }
  }

  @Test
  default void aTextChoosesOnlyItsOwnSpellingOrIsRefused() {
    String table =
        table("id int, v varchar(20)", "(1, 'mon'), (2, 'MON'), (3, 'mon '), (4, 'x'' or 1=1')");
    try (var loader =
        new Loader(db().into(table), "id,v")
            .where(new Condition.In("v", List.of("mon", "x' or 1=1")))) {
      if (db().is(Database.Family.DERBY, Database.Family.HSQLDB)) {
        assertThatThrownBy(() -> loader.write(rows(row(5, "mon"))))
            .hasMessageContaining("the database takes");
      } else {
        loader.write(rows(row(5, "mon")));
        assertThat(idsIn(table)).containsExactly("2", "3", "5");
      }
    }
  }

  @Test
  default void aTextOfFixedLengthIsTheSameWithItsPadding() {
    String table = table("id int, v char(3)", "(1, 'a'), (2, 'b')");
    for (String spelling : List.of("a", "a  ")) {
      for (Condition slice :
          List.of(
              new Condition.In("v", List.of(spelling)),
              new Condition.Slices(List.of("v"), Set.of(List.of(spelling))))) {
        db().skipOn("padding", Database.Family.SQLITE);
        try (var loader = new Loader(db().into(table), "id,v").where(slice)) {
          loader.write(rows(row(3, "a  "), row(4, "a")));
        }
        assertThat(idsIn(table)).containsExactly("2", "3", "4");
      }
    }
  }

  @Test
  default void aSliceWhoseRecordsAreAllBadKeepsItsOldRows() {
    String table = table("id int check (id > 0), n int", "(1, 1), (2, 2), (3, null)");
    Set<List<Object>> slices = Set.of(Arrays.asList((Object) null), List.of("2"));
    try (var loader =
        new Loader(db().into(table), "id,n")
            .with(Load.Trait.DEAD_LETTERS)
            .where(new Condition.Slices(List.of("n"), slices))) {
      assertThatThrownBy(() -> loader.write(rows(row(-4, "2"), row(5, null))))
          .hasMessageContaining("1 of the 2 slices");
      assertThat(idsIn(table)).containsExactly("1", "2", "3");
      loader.write(rows(row(4, "2"), row(5, null)));
      assertThat(idsIn(table)).containsExactly("1", "4", "5");
    }
  }

  @Test
  default void anOverwriteWhoseRecordsAreAllBadLeavesTheOldRows() {
    String table = table("id int check (id > 0)", "(1)");
    try (var loader = new Loader(db().into(table), "id").with(Load.Trait.DEAD_LETTERS)) {
      assertThatThrownBy(() -> loader.write(ids(-1, "x"))).hasMessageContaining("all 2 records");
      assertThat(idsIn(table)).containsExactly("1");
    }
  }

  @Test
  default void theUsersStatementsCommitWithTheRowsOrNotAtAll() {
    String table = table("id int", "(1)");
    String log = table("id int, v varchar(20)", "(0, '')");
    String counting = "insert into " + log + " select count(*), 'a;''b' from " + table;
    try (var loader = new Loader(db().into(table), "id").appending()) {
      assertThatThrownBy(
              () -> loader.between(counting, counting + "; delete from missing").write(ids(2)))
          .hasMessageContaining("statement 2 of after-sql failed");
      assertThatThrownBy(() -> loader.between(counting + "; /* done */ COMMIT", "").write(ids(2)))
          .hasMessageContaining("statement 2 of before-sql would end the transaction");
      loader.between("-- one; two\n" + counting + ";", counting).write(ids(2, 3));
      assertThat(db().rows("select * from " + log + " order by 1"))
          .containsExactly("0|", "1|a;'b", "3|a;'b");
      assertThat(idsIn(table)).containsExactly("1", "2", "3");
    }
  }

  @Test
  default void ofTwoOverwritesAtOnceUnderRepeatableReadOneStands() throws Exception {
    String table = table("id int", "(0)");
    Supplier<Loader> loaders =
        () -> {
          Jdbc.Builder<Fields> target = db().into(table);
          target.asInSpark(
              new SparkOptions(
                  null,
                  db().is(Database.Family.SQLITE)
                      ? 0
                      : java.sql.Connection.TRANSACTION_REPEATABLE_READ,
                  Map.of(),
                  ""));
          return new Loader(target, "id");
        };
    try (var first = loaders.get();
        var second = loaders.get()) {
      var later = new FutureTask<Void>(() -> second.directly(ids(2), Set.of(), () -> {}), null);
      first.directly(
          ids(1),
          Set.of(),
          () -> {
            new Thread(later).start();
            assertThatThrownBy(() -> later.get(300, TimeUnit.MILLISECONDS))
                .isInstanceOf(TimeoutException.class);
          });
      later.get();
    }
    assertThat(idsIn(table)).containsExactly("2");
  }
}
