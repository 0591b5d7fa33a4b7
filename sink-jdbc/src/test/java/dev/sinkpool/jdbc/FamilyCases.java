package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.row;
import static dev.sinkpool.jdbc.Loader.rows;
import static dev.sinkpool.jdbc.Loader.syncing;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Sync;
import dev.sinkpool.pool.commits.Counts;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Syncs and overwrites of tables that foreign keys tie together. */
interface FamilyCases {
  Database db();

  private String parent() {
    db().assumeSyncs();
    return db().table(
            "id int primary key, name varchar(9) not null unique", "(1, 'a'), (2, 'b'), (3, 'c')");
  }

  private String childOf(String parent, String onDelete) {
    return db().table(
            "id int primary key, parent int, foreign key (parent) references "
                + parent
                + " (id) "
                + onDelete,
            "(1, 1), (2, 2)");
  }

  @ParameterizedTest
  @ValueSource(strings = {"on delete cascade", "on delete set null"})
  default void aDeletionReachesOtherRowsOnlyIfThatIsAllowed(String onDelete) {
    String parent = parent();
    String child = childOf(parent, onDelete);
    try (var loader = syncing(db().into(parent), "id,name");
        var cascading =
            syncing(
                db().into(parent), "id,name", new Sync(Sync.Missing.CASCADE, null, 0.5, false))) {
      loader.commit(rows(row(1, "a"), row(2, "b")));
      assertThatThrownBy(() -> loader.commit(rows(row(1, "x"))))
          .hasMessageContaining("missing = cascade");
      assertThat(db().all(parent)).containsExactly("1|a", "2|b");
      assertThat(db().all(child)).containsExactly("1|1", "2|2");
      cascading.commit(rows(row(1, "x")));
      assertThat(db().all(child)).contains("1|1").doesNotContain("2|2");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "on delete cascade"})
  default void anOverwriteUpdatesByKeyATableThatOthersReferTo(String onDelete) {
    db().skipOn("stage for an overwrite", Database.Family.H2);
    String parent = parent();
    String child = childOf(parent, onDelete);
    db().execute(
            "alter table " + parent + " add own int default 7",
            "update " + parent + " set own = 1 where id = 1");
    try (var loader = new Loader(db().into(parent), "id,name")) {
      assertThat(loader.commit(rows(row(1, "a"), row(2, "c"), row(4, "b"))).changes())
          .isEqualTo(new Changes(1, 2, 1, 0));
      assertThatThrownBy(() -> loader.commit(rows(row(1, "a"))))
          .hasMessageContaining("nothing is changed");
    }
    assertThat(db().all(parent)).containsExactly("1|a|7", "2|c|7", "4|b|7");
    assertThat(db().all(child)).containsExactly("1|1", "2|2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "on delete cascade"})
  default void aChildMovesToANewParentThatTakesTheNameOfItsOldOne(String onDelete) {
    String parent = parent();
    String child = childOf(parent, onDelete);
    try (var parents = syncing(db().into(parent), "id,name");
        var children = syncing(db().into(child), "id,parent")) {
      Map<Loader, Counts> counts =
          Loader.together(
              Map.of(
                  children, rows(row(1, 4), row(3, 3)), parents, rows(row(3, "c"), row(4, "a"))));
      assertThat(counts.get(parents).changes()).isEqualTo(new Changes(1, 0, 2, 1));
      assertThat(counts.get(children).changes()).isEqualTo(new Changes(1, 1, 1, 0));
    }
    assertThat(db().all(parent)).containsExactly("3|c", "4|a");
    assertThat(db().all(child)).containsExactly("1|4", "3|3");
  }

  @Test
  default void aFailureInOneTableLeavesAllAsTheyWere() {
    String parent = parent();
    String child = childOf(parent, "");
    try (var parents = new Loader(db().into(parent), "id,name");
        var children = new Loader(db().into(child), "id,parent").appending()) {
      var loads =
          Map.of(
              parents,
              rows(row(1, "x"), row(2, "b"), row(4, "d")),
              children,
              rows(row(3, 4), row(4, 9)));
      assertThatThrownBy(() -> Loader.together(loads)).hasMessageContaining("refuses a row");
      assertThat(db().all(parent)).containsExactly("1|a", "2|b", "3|c");
      children.with(Load.Trait.DEAD_LETTERS);
      assertThat(Loader.together(loads).get(children))
          .isEqualTo(new Counts(1, 1, new Changes(1, 0, 0, 0)));
    }
    assertThat(db().all(parent)).containsExactly("1|x", "2|b", "4|d");
    assertThat(db().all(child)).containsExactly("1|1", "2|2", "3|4");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "on delete cascade"})
  default void aTreeIsSyncedWhateverTheOrderOfItsKeys(String onDelete) {
    db().assumeSyncs();
    String table = db().table("id int primary key, boss int", "(1, null), (2, 1), (3, 2), (4, 3)");
    db().execute(
            "alter table "
                + table
                + " add foreign key (boss) references "
                + table
                + " (id) "
                + onDelete);
    try (var loader = syncing(db().into(table), "id,boss")) {
      assertThatThrownBy(() -> loader.commit(rows(row(1, null), row(4, 3))))
          .hasMessageContaining("nothing is changed");
      assertThat(
              loader
                  .commit(rows(row(4, 5), row(5, 7), row(6, 5), row(7, 8), row(8, null)))
                  .changes())
          .isEqualTo(new Changes(4, 1, 3, 0));
    }
    assertThat(db().all(table)).containsExactly("4|5", "5|7", "6|5", "7|8", "8|null");
  }

  @Test
  default void twoTablesMayReferToEachOther() {
    db().assumeSyncs();
    String teams = db().table("id int primary key, head int", "(1, null)");
    String people =
        db().table(
                "id int primary key, team int, foreign key (team) references " + teams + " (id)",
                "(1, 1)");
    db().execute(
            "alter table " + teams + " add foreign key (head) references " + people + " (id)",
            "update " + teams + " set head = 1");
    try (var ofTeams = syncing(db().into(teams), "id,head");
        var ofPeople = syncing(db().into(people), "id,team")) {
      Loader.together(
          Map.of(
              ofTeams,
              rows(row(1, 2), row(2, null), row(3, 2)),
              ofPeople,
              rows(row(2, 2), row(3, 3))));
    }
    assertThat(db().all(teams)).containsExactly("1|2", "2|null", "3|2");
    assertThat(db().all(people)).containsExactly("2|2", "3|3");
  }

  @Test
  default void aValueThatOthersReferToIsNeverGivenAStandIn() {
    db().assumeSyncs();
    String parent = db().table("id int primary key, code int unique", "(1, 1), (2, 2)");
    String child =
        db().table(
                "id int primary key, code int, foreign key (code) references "
                    + parent
                    + " (code) on update cascade",
                "(1, 1), (2, 2)");
    try (var parents = syncing(db().into(parent), "id,code");
        var children = syncing(db().into(child), "id,code")) {
      parents.commit(rows(row(1, 2), row(2, 3)));
      assertThat(db().all(child)).containsExactly("1|2", "2|3");
      assertThatThrownBy(
              () ->
                  Loader.together(
                      Map.of(
                          parents,
                          rows(row(1, 7), row(2, 3), row(3, 2)),
                          children,
                          rows(row(1, 2), row(2, 3)))))
          .hasMessageContaining("could delete or change them");
      Loader.together(
          Map.of(parents, rows(row(1, 7), row(2, 3)), children, rows(row(1, 7), row(2, 3))));
    }
    assertThat(db().all(child)).containsExactly("1|7", "2|3");
  }

  @Test
  default void aCascadeThatIsAllowedStillReachesNoRowOfASnapshot() {
    String parent = parent();
    String child = childOf(parent, "on delete cascade");
    try (var parents =
            syncing(
                db().into(parent), "id,name", new Sync(Sync.Missing.CASCADE, null, 0.5, false));
        var children = syncing(db().into(child), "id,parent")) {
      assertThatThrownBy(
              () ->
                  Loader.together(
                      Map.of(parents, rows(row(1, "a")), children, rows(row(1, 1), row(2, 2)))))
          .hasMessageContaining("could delete or change them");
    }
    assertThat(db().all(child)).containsExactly("1|1", "2|2");
  }
}
