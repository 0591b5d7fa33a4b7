package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.ids;
import static dev.sinkpool.jdbc.Loader.row;
import static dev.sinkpool.jdbc.Loader.rows;
import static dev.sinkpool.jdbc.Loader.syncing;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Sync;
import dev.sinkpool.pool.commits.Counts;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Syncs of one table, and the modes that share their options. */
interface SyncCases {
  Database db();

  private String table(String columns, String rows) {
    db().assumeSyncs();
    return db().table(columns, rows);
  }

  @Test
  default void aSyncChangesWhatDiffersAndKeepsTheApplicationsColumns() {
    String table =
        table(
            "id int primary key, v varchar(9), own int default 7",
            "(1, 'a', 1), (2, 'b', 2), (3, 'c', 3), (4, 'd', 4), (5, null, 5)");
    try (var loader = syncing(db().into(table), "id,v")) {
      List<Object[]> snapshot =
          rows(row(1, "a"), row(2, "B"), row(3, "c "), row(5, null), row(6, "f"));
      assertThat(loader.commit(snapshot)).isEqualTo(new Counts(5, 0, new Changes(1, 2, 1, 2)));
      assertThat(db().all(table)).containsExactly("1|a|1", "2|B|2", "3|c |3", "5|null|5", "6|f|7");
      assertThat(loader.commit(snapshot).changes()).isEqualTo(new Changes(0, 0, 0, 5));
    }
  }

  @Test
  default void aDryRunCountsAndChangesNothing() {
    String table = table("id int primary key, v int", "(1, 1), (2, 2), (3, 3)");
    try (var loader =
        syncing(db().into(table), "id,v", new Sync(Sync.Missing.DELETE, null, 0.5, true))) {
      assertThat(loader.commit(rows(row(1, 1), row(2, 0), row(4, 4))).changes())
          .isEqualTo(new Changes(1, 1, 1, 1));
    }
    assertThat(db().all(table)).containsExactly("1|1", "2|2", "3|3");
  }

  @Test
  default void aKeyThatOccursTwiceFailsASyncEvenIfNothingChanges() {
    String table = table("id int primary key, v int", "(1, 1), (2, 2)");
    try (var loader = syncing(db().into(table), "id,v").with(Load.Trait.DEAD_LETTERS)) {
      for (Object[] twin : rows(row(1, 1), row(1, 9), row(3, 3), row(3, 9))) {
        assertThatThrownBy(() -> loader.commit(rows(row(1, 1), row(2, 2), row(3, 3), twin)))
            .hasMessageContainingAll("more than once", "= " + twin[0]);
      }
      assertThatThrownBy(() -> loader.commit(rows(row(1, 1), row(2, 2), row(1, 1))))
          .hasMessageContaining("more than once");
    }
    assertThat(db().count(table)).isEqualTo(2);
  }

  @Test
  default void aRowWhoseNewVersionIsBadKeepsItsOldOne() {
    String table =
        table(
            "id int primary key, v int not null check (v >= 0), u int unique",
            "(1, 1, 1), (2, 2, 2), (3, 3, 3), (4, 4, 4), (5, 5, 5), (6, 6, 6)");
    List<Object[]> snapshot =
        rows(
            row(1, "x", 1),
            row(2, -2, 2),
            row(3, 3, 4),
            row(4, 4, 4),
            row(5, 50, 5),
            row(7, null, 7),
            row(8, 8, 8),
            row(null, 9, 9));
    try (var loader = syncing(db().into(table), "id,v,u")) {
      assertThatThrownBy(() -> loader.commit(snapshot.subList(1, 7)))
          .hasMessageContaining("nothing is changed");
      assertThat(db().count(table)).isEqualTo(6);
      assertThat(loader.with(Load.Trait.DEAD_LETTERS).commit(snapshot))
          .isEqualTo(new Counts(3, 5, new Changes(1, 1, 1, 1)));
      assertThat(loader.letters.records())
          .hasSize(5)
          .anyMatch(letter -> letter.record().equalsIgnoreCase("{\"id\":2,\"v\":-2,\"u\":2}"));
    }
    assertThat(db().all(table))
        .containsExactly("1|1|1", "2|2|2", "3|3|3", "4|4|4", "5|50|5", "8|8|8");
  }

  @Test
  default void theLetterOfARowThatTheTableRefusesHasValuesThatCanBeSentAgain() {
    db().assumeSyncs();
    boolean hasArrays = db().is(Database.Family.POSTGRES);
    String table =
        db().table(
                "id int primary key, seen $INSTANT, n decimal(5, 2), more "
                    + (hasArrays ? "int[]" : "int")
                    + ", constraint "
                    + db().newName()
                    + " check (id + n > 0)");
    Instant seen = Instant.parse("2024-03-01T10:00:00.5Z");
    try (var loader = syncing(db().into(table), "id,seen,n,more").with(Load.Trait.DEAD_LETTERS)) {
      loader.commit(
          rows(
              row(1, null, 1, null),
              row(
                  -9,
                  seen,
                  "1.50",
                  hasArrays ? List.of(Arrays.asList(1, null), List.of(3, 4)) : 7)));
      String[] parts = loader.letters.records().get(0).record().split("\"");
      assertThat(parts[6] + parts[8] + parts[10])
          .isEqualTo(",:1.50,:" + (hasArrays ? "[[1,null],[3,4]]}" : "7}"));
      try (var again = syncing(db().into(table).timeZone(ZoneId.of("Asia/Tokyo")), "id,seen,n")) {
        again.commit(rows(row(1, parts[5], 1)));
        assertThat(again.commit(rows(row(1, seen, 1))).changes().unchanged()).isEqualTo(1);
      }
    }
  }

  @Test
  default void halfASnapshotIsTakenForAFault() {
    String table =
        table(
            "id int primary key",
            IntStream.range(0, 30).mapToObj(id -> "(" + id + ")").collect(joining(", ")));
    try (var loader = syncing(db().into(table), "id")) {
      assertThatThrownBy(() -> loader.commit(ids(IntStream.range(0, 14).boxed().toArray())))
          .hasMessageContaining("delete 16 of 30 rows");
      loader.commit(ids(IntStream.range(0, 15).boxed().toArray()));
      assertThatThrownBy(() -> loader.commit(ids())).hasMessageContaining("max-deleted");
      assertThat(loader.commit(ids(0, 1, 2, 3, 4)).changes().deleted()).isEqualTo(10);
    }
  }

  @Test
  default void onlyRowsThatMeetTheConditionGoMissingAndOthersMoveIn() {
    String table = table("id int primary key, n int", "(1, 1), (2, 1), (3, 2), (4, 2), (5, null)");
    try (var loader = syncing(db().into(table), "id,n").where(new Condition.In("n", List.of(1L)))) {
      assertThat(loader.commit(rows(row(1, 1), row(3, 1))).changes())
          .isEqualTo(new Changes(0, 1, 1, 1));
    }
    assertThat(db().all(table)).containsExactly("1|1", "3|1", "4|2", "5|null");
  }

  @ParameterizedTest
  @ValueSource(strings = {"$LOCAL", "boolean", "date"})
  default void aSoftDeletionIsSetOnceAndClearedWhenTheKeyReturns(String type) {
    String table = table("id int primary key, gone " + type, "(1, null), (2, null)");
    String marked =
        "select id from " + table + " where gone" + (type.equals("boolean") ? "" : " is not null");
    try (var loader =
        syncing(db().into(table), "id", new Sync(Sync.Missing.DELETE, "gone", 0.5, false))) {
      assertThat(loader.commit(ids(1, 3)).changes()).isEqualTo(new Changes(1, 0, 1, 1));
      assertThat(loader.commit(ids(1, 3)).changes()).isEqualTo(new Changes(0, 0, 0, 2));
      assertThat(db().rows(marked)).containsExactly("2");
      assertThat(loader.commit(ids(2, 3)).changes()).isEqualTo(new Changes(0, 1, 1, 1));
      assertThat(db().rows(marked)).containsExactly("1");
    }
    assertThat(db().count(table)).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"int", "int not null", "varchar(9) not null"})
  default void rowsTradeUniqueValuesAndTakeThoseOfRowsThatLeave(String type) {
    String table =
        table(
            "id int primary key, u " + type + " unique, own int",
            "(1, '1', 1), (2, '2', 2), (3, '3', 3), (4, '4', 4), (5, '5', 5)");
    try (var loader = syncing(db().into(table), "id,u")) {
      assertThat(
              loader
                  .commit(
                      rows(
                          row(1, "2"),
                          row(2, "3"),
                          row(3, "1"),
                          row(5, "6"),
                          row(6, "4"),
                          row(7, "5")))
                  .changes())
          .isEqualTo(new Changes(2, 4, 1, 0));
    }
    assertThat(db().all(table))
        .containsExactly("1|2|1", "2|3|2", "3|1|3", "5|6|5", "6|4|null", "7|5|null");
  }

  @Test
  default void rowsWithoutAKeyAreNeitherDeletedNorPassedOverInSilence() {
    String table = table("id int default 0, code int unique", "(1, 1), (2, null), (3, 3)");
    try (var loader =
        syncing(
            db().into(table), "code", new Sync(Sync.Missing.DELETE, null, 0.5, false), "code")) {
      assertThatThrownBy(() -> loader.commit(ids(1))).hasMessageContaining("IS NOT NULL");
      loader.where(new Condition.Not(new Condition.IsNull("code"))).commit(ids(1));
    }
    assertThat(db().all(table)).containsExactly("1|1", "2|null");
  }

  @Test
  default void anInsertOnlyColumnKeepsItsFirstValue() {
    String table = db().table("id int not null primary key, v int, first_seen int", "(1, 1, 1)");
    Database.write(
        db().into(table).upsertOn().insertOnly("first_seen"),
        Stream.of(row(1, 2, 2), row(2, 2, 2), row(2, 3, 3))
            .map(row -> Database.fields("id,v,first_seen", row))
            .toList());
    assertThat(db().all(table)).containsExactly("1|2|1", "2|3|2");
    db().assumeSyncs();
    try (var loader = syncing(db().into(table).insertOnly("first_seen"), "id,v,first_seen")) {
      assertThat(loader.commit(rows(row(1, 2, 4), row(2, 4, 4), row(3, 4, 4))).changes())
          .isEqualTo(new Changes(1, 1, 0, 1));
    }
    assertThat(db().all(table)).containsExactly("1|2|1", "2|4|2", "3|4|4");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  default void modeUpdateInsertsNothing(boolean isAtomic) {
    String table =
        db().table("id int not null primary key, v int, own int", "(1, 1, 1), (2, 2, 2)");
    List<Object[]> rows = rows(row(1, 5), row(3, 5));
    if (isAtomic) {
      db().skipOn("savepoints", Database.Family.DUCKDB);
      try (var loader = new Loader(db().into(table).updateOn(), "id,v").appending()) {
        loader.write(rows);
      }
    } else {
      Database.write(
          db().into(table).updateOn(),
          rows.stream().map(row -> Database.fields("id,v", row)).toList());
    }
    assertThat(db().all(table)).containsExactly("1|5|1", "2|2|2");
  }

  @Test
  default void aDatabaseWithoutStagesRefusesASync() {
    assumeFalse(
        db().is(Database.Family.POSTGRES, Database.Family.MYSQL, Database.Family.DUCKDB)
            || (db().is(Database.Family.H2) && db().dialect().isEmpty()),
        "it syncs");
    try (var loader = syncing(db().into(db().table("id int not null primary key")), "id")) {
      assertThatThrownBy(loader::open)
          .hasMessageContaining("cannot be synced, since only PostgreSQL");
    }
  }
}
