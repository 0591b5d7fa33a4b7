package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.ids;
import static dev.sinkpool.jdbc.Loader.row;
import static dev.sinkpool.jdbc.Loader.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.CommitterConnection;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Schema;
import dev.sinkpool.testkit.FaultProxy;
import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Overwrites of tables with what only PostgreSQL has. */
class PostgresLoadTest {
  private final Database db = Servers.postgres();
  private final String table = db.newName();

  private void sql(String... statements) {
    db.execute(Stream.of(statements).map(sql -> sql.replace("$t", table)).toArray(String[]::new));
  }

  private List<String> select(String query) {
    return db.rows(query.replace("$t", table));
  }

  private String overwrite(String url, List<Object[]> rows, Load.Trait... traits) {
    try (var loader = new Loader(Jdbc.into(url, table), "id")) {
      Stream.of(traits).forEach(loader::with);
      return loader.write(rows);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theRowsOfATableThatInheritsStay(boolean isStaged) {
    sql(
        "create table $t (id int)",
        "create table $t_heir () inherits ($t)",
        "insert into $t values (1)",
        "insert into $t_heir values (2)");
    try (var loader = new Loader(db.into(table), "id")) {
      if (isStaged) {
        loader.write(ids(2, 3));
      } else {
        loader.directly(ids(2, 3), Set.of(), () -> {});
      }
    }
    assertThat(select("select tableoid = '$t'::regclass, id from $t order by 1, 2"))
        .containsExactly("f|2", "t|2", "t|3");
  }

  @Test
  void aCascadeFromAPartitionIsRefused() {
    sql(
        "create table $t (id int primary key) partition by range (id)",
        "create table $t_all partition of $t default",
        "create table $t_notes (id int references $t_all on delete cascade)",
        "insert into $t values (1)",
        "insert into $t_notes values (1)");
    assertThatThrownBy(() -> overwrite(db.url(), ids(2))).hasMessageContaining(table + "_notes");
    assertThat(select("select * from $t_notes")).containsExactly("1");
  }

  @Test
  void aCascadeWithinTheTableIsRefusedWhereOtherRowsStay() {
    sql(
        "create table $t (id int primary key, parent int references $t on delete cascade)",
        "insert into $t values (1, null), (2, 1)");
    try (var loader = new Loader(db.into(table), "id").where(new Condition.In("id", List.of(1L)))) {
      assertThatThrownBy(() -> loader.write(ids())).hasMessageContaining("other rows of");
    }
    overwrite(db.url(), ids(3));
    assertThat(select("select id from $t")).containsExactly("3");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "alter table $t enable row level security; create policy a on $t for select using (true); create policy b on $t for insert with check (true)",
        "alter table $t enable row level security; create policy b on $t for insert with check (true)",
        "alter table $t enable row level security; create policy a on $t using (true); create policy b on $t as restrictive for delete using (id = 1)",
        "create rule keep as on delete to $t do instead nothing",
        "create function $t() returns trigger language plpgsql as 'begin return null; end'; create trigger keep before delete on $t for each row execute function $t()"
      })
  void anOverwriteNeverTurnsIntoAnAppend(String keepsRows) {
    sql("create table $t (id int)", "insert into $t values (1), (2)", keepsRows);
    String url = db.urlOfNewUser("loader", "all", table);
    assertThatThrownBy(() -> overwrite(url, ids(1))).hasMessageContaining("cannot be overwritten");
    assertThat(select("select * from $t order by 1")).containsExactly("1", "2");
  }

  @Test
  void aPublishedTableWithoutAReplicaIdentityIsTruncatedIfTheUserSaysSo() {
    sql(
        "create table $t (id int)",
        "insert into $t values (1)",
        "create publication $t for table $t");
    assertThatThrownBy(() -> overwrite(db.url(), ids(2)))
        .hasMessageContainingAll("no replica identity", "truncate = true");
    overwrite(db.url(), ids(2), Load.Trait.MAY_TRUNCATE);
    assertThat(select("select * from $t")).containsExactly("2");
  }

  @Test
  void aDeletionMayOutlastWriteTimeout() {
    sql(
        "create table $t (id int)",
        "insert into $t values (1)",
        "create function $t() returns trigger language plpgsql as 'begin perform pg_sleep(1.5); return old; end'",
        "create trigger slow before delete on $t for each row execute function $t()");
    try (var loader = new Loader(db.into(table).writeTimeout(Duration.ofMillis(600)), "id")) {
      loader.write(ids(2));
    }
    assertThat(select("select * from $t")).containsExactly("2");
  }

  @Test
  void aLongStatementOnADeadLinkStillTimesOut() throws Exception {
    sql("create table $t (id int)");
    try (var proxy = new FaultProxy(db.port());
        var connection =
            (CommitterConnection<Fields>)
                db.behind(proxy)
                    .into(table)
                    .writeTimeout(Duration.ofMillis(600))
                    .connectTimeout(Duration.ofMillis(600))
                    .build()
                    .open()) {
      var begun =
          CompletableFuture.runAsync(
              () ->
                  connection
                      .committer()
                      .unstagedWriter(
                          new Load(
                              new Schema(List.of()),
                              Set.of(),
                              null,
                              "select pg_sleep(0.9) " + table,
                              "")));
      await()
          .pollInterval(Duration.ofMillis(10))
          .until(
              () ->
                  !select("select 1 from pg_stat_activity where query like 'select pg_sleep%$t'")
                      .isEmpty());
      proxy.blackHole();
      assertThatThrownBy(() -> begun.get(30, TimeUnit.SECONDS))
          .hasMessageContaining("no progress within");
    }
  }

  @Test
  void aStageShowsItsRowsToNobodyElse() {
    String reader = "reader_" + table;
    sql(
        "create schema $t",
        "create role " + reader + " in role pg_read_all_data",
        "create role lesser_$t",
        "alter default privileges in schema $t grant select on tables to public",
        "create table $t.t (id int)",
        "revoke all on $t.t from public",
        "alter table $t.t enable row level security");
    try (var loader = new Loader(db.into(table + ".t"), "id")) {
      Serializable stage = loader.staged(ids(1));
      String staged =
          select(
                  "select oid::regclass from pg_class where relnamespace = '$t'::regnamespace and relname ~ '^sinkpool_stage_v1_[0-9a-f]+$'")
              .get(0);
      assertThat(
              select(
                  "select has_table_privilege('lesser_$t', '"
                      + staged
                      + "', 'select'), count(*) from "
                      + staged))
          .containsExactly("f|1");
      assertThat(
              new Database(db.family(), db.url() + "&options=-c%20role=" + reader, 0).count(staged))
          .isZero();
      loader.use(stage, Committer::cleanUp);
    }
  }

  @Test
  void aRoleThatBacksTheTableUpMayReadItsStageToo() {
    sql(
        "create schema $t",
        "create role $t",
        "create table $t.t (id int)",
        "grant select on $t.t to $t");
    try (var loader = new Loader(db.into(table + ".t"), "id")) {
      Serializable stage = loader.staged(ids(1));
      assertThat(
              select(
                  "select has_table_privilege('$t', oid, 'select'), has_table_privilege('$t', oid, 'insert') from pg_class where relnamespace = '$t'::regnamespace and relkind = 'r'"))
          .containsExactly("t|f", "t|f", "t|f");
      loader.use(stage, Committer::cleanUp);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "default currval('$t_batches_id_seq')",
        "default lastval()",
        "default current_setting('app.batch', true)::int",
        "default 1 check (batch::text = coalesce(current_setting('app.batch', true), ''))"
      })
  void aDefaultOrCheckSeesWhatBeforeSqlHasSet(String rule) {
    sql(
        "create table $t_batches (id serial, v text)",
        "create table $t (id int, batch int " + rule + ")");
    String before =
        "insert into " + table + "_batches (v) values (set_config('app.batch', '1', true))";
    try (var loader = new Loader(db.into(table), "id").between(before, "")) {
      loader.write(ids(7));
    }
    assertThat(select("table $t")).containsExactly("7|1");
  }

  @Test
  void allRowsGetTheSameTimeFromTheirDefault() {
    sql("create table $t (id int, loaded timestamptz default now())");
    assertThat(overwrite(db.url(), ids(1, 2))).contains("by swapping");
    sql("insert into $t values (3)");
    assertThat(select("select array_agg(id order by id) from $t group by loaded order by loaded"))
        .containsExactly("{1,2}", "{3}");
  }

  @Test
  void theRowsMeetTheTableAsBeforeSqlHasLeftIt() {
    sql(
        "create table $t (n serial, id int constraint small check (id < 3))",
        "insert into $t (id) values (1), (2)");
    try (var loader = new Loader(db.into(table), "id").with(Load.Trait.DEAD_LETTERS)) {
      loader
          .between(
              "alter sequence $t_n_seq restart; alter table $t drop constraint small"
                  .replace("$t", table),
              "")
          .write(ids(5, 6));
    }
    assertThat(select("select * from $t order by 1")).containsExactly("1|5", "2|6");
  }

  @Test
  void aConstantMayBeTooLargeForItsColumn() {
    sql("create table $t (id smallint)", "insert into $t values (1)");
    try (var loader =
        new Loader(db.into(table), "id").where(new Condition.Below("id", 3_000_000_000L, false))) {
      loader.write(ids(2));
    }
    assertThat(select("select * from $t")).containsExactly("2");
  }

  @Test
  void aTableThatAnotherNamesByItsOidKeepsThat() {
    sql("create table $t (id int)", "create table $t_list as select '$t'::regclass");
    try {
      overwrite(db.url(), ids(1));
      assertThat(select("table $t_list")).containsExactly(table);
    } finally {
      sql("drop table $t_list");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id int, check (tableoid = '$t'::regclass) no inherit",
        "id int, check (id < 2 or tableoid::regclass::text = '$t')",
        "id int, check ($t is not null)",
        "id int, home oid generated always as (tableoid) stored check (home = '$t'::regclass)"
      })
  void aCheckMayAskWhichTableItsRowIsIn(String definitions) {
    sql("create table $t (" + definitions + ")", "insert into $t values (9)");
    try (var loader = new Loader(db.into(table), "id").with(Load.Trait.DEAD_LETTERS)) {
      loader.write(ids(1, 2));
    }
    assertThat(select("select id from $t order by 1")).containsExactly("1", "2");
  }

  @Test
  void aLimitOnTemporaryFilesLeavesTheLoadToOneWriter() {
    sql("create table $t as select generate_series(1, 9000) id", "create view $t_view as table $t");
    assertThat(overwrite(db.url() + "&options=-c%20temp_file_limit=0%20-c%20work_mem=64", ids(1)))
        .contains("by one writer", "temp_file_limit");
  }

  @Test
  void aRoleThatMayNotReadAColumnStillUpdatesIt() {
    sql(
        "create table $t (id int primary key, v int, needed int not null)",
        "insert into $t values (1, 0, 0)");
    Database.write(
        Jdbc.into(db.urlOfNewUser("blind", "select (id), insert, update", table), table).upsertOn(),
        List.of(Database.fields("id,v", 1, 5)));
    assertThat(select("select * from $t")).containsExactly("1|5|0");
  }

  @Test
  void onlyRowsThatDifferByAByteAreWritten() {
    sql(
        "create table $t (id int, n numeric, doc json)",
        "create view $t_view as table $t",
        "insert into $t values (1, 1.0, '{}'), (1, 1.0, '{}'), (2, 1.0, '{}'), (3, 1.0, '{}')");
    List<String> version = select("select xmin from $t limit 1");
    try (var loader = new Loader(db.into(table), "id,n,doc")) {
      loader.write(rows(row(1, "1.0", "{}"), row(2, "1.00", "{}"), row(3, "1.0", "{ }")));
    }
    assertThat(select("select *, xmin = '" + version.get(0) + "' from $t order by 1"))
        .containsExactly("1|1.0|{}|t", "2|1.00|{}|f", "3|1.0|{ }|f");
  }

  @ParameterizedTest
  @ValueSource(strings = {"CREATE TABLE", "ALTER TABLE"})
  @Tag("slow")
  void aTriggerThatAnEventTriggerGivesTheCopyChangesNoValueAndDoesNotStay(String event) {
    sql("create database $t");
    var own =
        new Database(db.family(), db.url().replace("/postgres?", "/" + table + "?"), db.port());
    own.execute(
        "create table t (id int primary key)",
        "create function doubled() returns trigger language plpgsql as 'begin new.id = 2 * new.id; return new; end'",
        """
        create function equip() returns event_trigger language plpgsql as $$ declare made regclass; begin
          for made in select objid from pg_event_trigger_ddl_commands() where object_type = 'table' and object_identity !~ 'book' loop
            execute format('create or replace trigger doubles before insert on %s for each row execute function doubled()', made);
          end loop; end $$""",
        "create event trigger equips on ddl_command_end when tag in ('"
            + event
            + "') execute function equip()");

    try (var loader = new Loader(own.into("t"), "id")) {
      loader.write(ids(1, 2));
    }

    assertThat(own.rows("table t order by 1")).containsExactly("1", "2");
    assertThat(own.rows("select tgname from pg_trigger where tgrelid = 't'::regclass")).isEmpty();
  }

  /** Up to PostgreSQL 13, a sequence has a type of its own, which depends on it. */
  @Tag("postgres13")
  @Test
  void aTableWithAnIdentityColumnIsSwapped() {
    sql("create table $t (id int generated always as identity primary key)");

    assertThat(overwrite(db.url(), ids(1, 2))).contains("by swapping");
  }
}
