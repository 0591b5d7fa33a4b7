package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.ids;
import static dev.sinkpool.jdbc.Loader.row;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.Database.Family;
import dev.sinkpool.servers.SqlServer;
import java.io.Serializable;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** On the databases that have them, the life of a stage. */
interface StageCases {
  Database db();

  private String full(String columns) {
    assumeTrue(db().is(Family.POSTGRES, Family.MYSQL), "only these have stages");
    String table = db().table(columns);
    db().execute("insert into " + table + " (id) values (1), (2)");
    return table;
  }

  private void assumeSwaps() {
    assumeTrue(
        db().is(Family.POSTGRES) || db().rows("select version()").get(0).contains("MariaDB"),
        "MySQL swaps only for overwriteSchema");
  }

  private List<String> idsIn(String table) {
    return db().rows("select id from " + table + " order by 1");
  }

  private List<String> stageTables() {
    return db().rows(
            "select table_name from information_schema.tables where table_name like 'sinkpool\\_stage%'");
  }

  @Test
  default void aPartIsStagedOnceAndAStageIsPublishedOnce() {
    String table = full("id int");
    try (var loader = new Loader(db().into(table), "id").appending()) {
      Serializable stage = loader.staged(ids(3, 4));
      loader.stage(stage, 0, ids(3, 4), new HashSet<>());
      assertThat(idsIn(table)).containsExactly("1", "2");
      assertThat(loader.publish(stage, 3, 0).fate()).isEqualTo(Committer.Fate.NOT_COMMITTED);
      assertThat(loader.publish(stage, 2, 0).explanation()).contains("by one INSERT");
      assertThat(loader.publish(stage, 2, 0).explanation()).contains("an earlier attempt");
      loader.use(stage, Committer::cleanUp);
    }
    assertThat(idsIn(table)).containsExactly("1", "2", "3", "4");
    assertThat(stageTables()).isEmpty();
  }

  @Test
  default void aTwinsRowsAreNotTakenForBadRecords() {
    String table = full("id int primary key");
    try (var loader = new Loader(db().into(table), "id").with(Load.Trait.DEAD_LETTERS)) {
      Serializable stage = loader.staged(ids(3, 4));
      Throwable failure = catchThrowable(() -> loader.stage(stage, 0, ids(3, 4), new HashSet<>()));
      assertThat(failure == null || failure.getMessage().contains("has staged part 0 first"))
          .as(() -> "" + failure)
          .isTrue();
      loader.publish(stage, 2, 0);
      loader.use(stage, Committer::cleanUp);
      assertThat(loader.letters.records()).isEmpty();
    }
    assertThat(idsIn(table)).containsExactly("3", "4");
  }

  @Test
  default void aReaderWithAnOlderSnapshotKeepsTheOldRows() throws SQLException {
    String table = full("id int primary key");
    String other = full("id int");
    assumeSwaps();
    try (var reader = db().connect();
        var loader = new Loader(db().into(table), "id")) {
      reader.setTransactionIsolation(java.sql.Connection.TRANSACTION_REPEATABLE_READ);
      reader.setAutoCommit(false);
      SqlServer.rows(reader, "select * from " + other);
      assertThat(loader.write(ids(2, 3))).contains("only the difference", "still open");
      assertThat(SqlServer.rows(reader, "select id from " + table + " order by 1"))
          .containsExactly("1", "2");
      reader.commit();
      assertThat(loader.write(ids(3, 4))).contains("by swapping");
      assertThat(SqlServer.rows(reader, "select id from " + table + " order by 1"))
          .containsExactly("3", "4");
    }
  }

  @Test
  default void whatIsAddedToTheTableDuringTheLoadStays() {
    String table = full("id int primary key, v int");
    assumeSwaps();
    try (var loader = new Loader(db().into(table), "id")) {
      Serializable stage = loader.staged(ids(3));
      db().execute("alter table " + table + " add column w int default 7");
      assertThat(loader.publish(stage, 1, 0))
          .isEqualTo(new Committer.Outcome(Committer.Fate.DECLINED, "the table has been altered"));
      loader.use(stage, Committer::cleanUp);
      stage = loader.staged(ids(3));
      String child = db().table("id int, foreign key (id) references " + table + " (id)");
      assertThat(loader.publish(stage, 1, 0).explanation()).contains("only the difference", child);
      loader.use(stage, Committer::cleanUp);
    }
    assertThat(db().rows("select * from " + table)).containsExactly("3|null|7");
  }

  @Test
  default void aStageWithOtherColumnsIsOfNoUseOnceItsTableIsAltered() {
    String table = full("id int, gone int");
    try (var loader = new Loader(db().into(table), "id").takingSchema()) {
      Serializable stage = loader.staged(ids(3));
      db().execute("alter table " + table + " add column w int");
      assertThat(loader.publish(stage, 1, 0))
          .isEqualTo(
              new Committer.Outcome(Committer.Fate.NOT_COMMITTED, "the table has been altered"));
      loader.use(stage, Committer::cleanUp);
    }
    assertThat(idsIn(table)).containsExactly("1", "2");
  }

  @Test
  default void checksStayWhenTheTableTakesOtherColumns() {
    String named = "constraint " + db().newName() + "_small check (id < 9)";
    String table = full("id int check (id > 0), gone int check (gone > 0), " + named);
    for (String fields : List.of("id,v", "id,w")) {
      try (var loader =
          new Loader(db().into(table), fields).takingSchema().with(Load.Trait.DEAD_LETTERS)) {
        assertThat(loader.write(Loader.rows(row(0, 1), row(3, 1), row(9, 1)))).contains("swapping");
        assertThat(loader.letters.records()).hasSize(2);
      }
      assertThat(idsIn(table)).containsExactly("3");
    }
    for (int id : List.of(0, 9)) {
      assertThat(catchThrowable(() -> db().execute("update " + table + " set id = " + id)))
          .hasStackTraceContaining("onstraint");
    }
  }

  @Test
  default void anOverwriteKeepsTheNameOfACheck() {
    String check = db().newName() + "_small";
    String table = full("id int primary key, constraint " + check + " check (id < 9)");
    try (var loader = new Loader(db().into(table), "id")) {
      loader.write(ids(3));
    }
    assertThat(idsIn(table)).containsExactly("3");
    assertThat(catchThrowable(() -> db().execute("update " + table + " set id = 9")))
        .hasStackTraceContaining(check);
  }

  @Test
  default void aRoleThatMayNotCreateTablesHasOneWriter() {
    String table = full("id int");
    String url = db().urlOfNewUser("reloader", "select, insert, delete, trigger", table);
    try (var owner = new Loader(db().into(table), "id");
        var loader = new Loader(Jdbc.into(url, table), "id")) {
      owner.directly(ids(1), Set.of(), () -> {});
      if (db().is(Family.MYSQL)) {
        var unused = db().urlOfNewUser("reloader", "all", "sinkpool_ledger_v1");
      } else {
        db().execute("revoke create on schema public from public");
      }
      assertThat(loader.write(ids(3))).contains("one writer");
    } finally {
      if (db().is(Family.POSTGRES)) {
        db().execute("grant create on schema public to public");
      }
    }
    assertThat(idsIn(table)).containsExactly("3");
  }

  @Test
  default void anUpsertLeavesAloneWhatStaysTheSame() {
    assumeTrue(db().is(Family.POSTGRES), "the others do so by themselves, or keep no dead rows");
    String table = db().table("id int primary key, n numeric, doc json, needed int not null");
    db().execute(
            "insert into " + table + " select id, 1.0, '{}', 0 from generate_series(1, 20) id");
    String versions =
        "select count(*) from "
            + table
            + " where xmin = (select xmin from "
            + table
            + " where id = 20)";
    for (String fields : List.of("id,n,doc,needed", "id,n,doc")) {
      int changed = fields.length();
      Database.write(
          db().into(table).upsertOn(),
          IntStream.rangeClosed(1, 20)
              .mapToObj(
                  id ->
                      Database.fields(
                          fields,
                          Arrays.copyOf(
                              row(id, new BigDecimal(id == changed ? "1.00" : "1.0"), "{}", 0),
                              fields.split(",").length)))
              .toList());
      assertThat(db().rows("select id from " + table + " where n::text = '1.00'"))
          .containsExactly("" + changed);
    }
    assertThat(db().number(versions)).isEqualTo(18);
  }
}
