package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.ids;
import static dev.sinkpool.jdbc.Loader.row;
import static dev.sinkpool.jdbc.Loader.rows;
import static dev.sinkpool.jdbc.Loader.syncing;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.Load;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.servers.SqlServer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Syncs and overwrites by key, of tables with what only PostgreSQL has. */
class PostgresSyncTest {
  private final Database db = Servers.postgres();
  private final String table = db.newName();

  private void sql(String... statements) {
    db.execute(Stream.of(statements).map(sql -> sql.replace("$t", table)).toArray(String[]::new));
  }

  private Counts sync(String url, String fields, List<Object[]> rows) {
    try (var loader = syncing(Jdbc.into(url, table), fields).with(Load.Trait.DEAD_LETTERS)) {
      return loader.commit(rows);
    }
  }

  @Test
  void valuesThatAreEqualAndYetNotTheSameAreUpdated() {
    sql(
        "create table $t (id numeric primary key, n numeric, f float8, doc json, p point, span interval)",
        "insert into $t select id, 1.0, 0, '{}', '(0,0)', '1 day' from generate_series(1, 7) id");
    List<Object[]> rows =
        IntStream.rangeClosed(1, 7)
            .mapToObj(
                id ->
                    row(
                        id == 6 ? "6.0" : id,
                        id == 1 ? "1.00" : "1.0",
                        id == 2 ? -0.0 : 0.0,
                        id == 3 ? "{ }" : "{}",
                        id == 4 ? "(0,1)" : "(0,0)",
                        id == 5 ? "24 hours" : "1 day"))
            .toList();
    assertThat(sync(db.url(), "id,n,f,doc,p,span", rows).changes())
        .isEqualTo(new Changes(0, 6, 0, 1));
    assertThat(sync(db.url(), "id,n,f,doc,p,span", rows).changes())
        .isEqualTo(new Changes(0, 0, 0, 7));
  }

  @Test
  void aRowThatTheStageRefusesKeepsItsOldVersionThoughOtherColumnsRefuseNull() {
    sql(
        "create domain $t_needed as int not null check (value > 0)",
            "create type $t_key as enum ('a', 'b', 'c')",
        "create table $t (id $t_key primary key, n $t_needed, at inet)",
            "insert into $t values ('a', 1, null), ('b', 2, null), ('c', 3, null)");
    assertThat(
            sync(
                    db.url(),
                    "id,n,at",
                    rows(row("a", -1, null), row("z", 1, null), row("b", 5, "nowhere")))
                .rejected())
        .isEqualTo(3);
    assertThat(db.all(table)).containsExactly("a|1|null", "b|2|null");
  }

  @Test
  void aRowMovesBetweenPartitionsAndOneWithoutAPartitionIsBad() {
    sql(
        "create table $t (id int, day int, v int, primary key (id, day)) partition by list (day)",
        "create table $t_1 partition of $t for values in (1)",
        "create table $t_2 partition of $t for values in (2)",
        "insert into $t values (1, 1, 0), (2, 1, 0), (3, 2, 0)",
        "create table $t_notes (id int, day int, foreign key (id, day) references $t on delete cascade)",
        "insert into $t_notes values (3, 2)");
    assertThat(
            sync(
                db.url(), "id,day,v", rows(row(1, 2, 0), row(2, 1, 5), row(3, 2, 0), row(4, 3, 0))))
        .isEqualTo(new Counts(3, 1, new Changes(1, 1, 1, 1)));
    assertThatThrownBy(() -> sync(db.url(), "id,day,v", rows(row(1, 2, 0))))
        .hasMessageContaining(table + "_notes");
    assertThat(db.all(table)).containsExactly("1|2|0", "2|1|5", "3|2|0");
  }

  @Test
  void rowSecurityConfinesASyncAndAPolicyThatSkipsAnUpdateFailsIt() {
    sql(
        "create table $t (id int primary key, tenant int, v int)",
            "insert into $t values (1, 1, 0), (2, 1, 0), (3, 2, 0)",
        "alter table $t enable row level security", "create policy own on $t using (tenant = 1)");
    String url = db.urlOfNewUser("tenant_" + table, "all", table);
    sql("grant create on schema public to tenant_$t");
    assertThat(sync(url, "id,tenant,v", rows(row(1, 1, 5), row(4, 1, 0))).changes())
        .isEqualTo(new Changes(1, 1, 1, 0));
    sql("create policy frozen on $t as restrictive for update using (id <> 4)");
    assertThatThrownBy(() -> sync(url, "id,tenant,v", rows(row(1, 1, 6), row(4, 1, 6))))
        .hasMessageContaining("keeps rows from being updated");
    assertThat(db.all(table)).containsExactly("1|1|5", "3|2|0", "4|1|0");
  }

  @Test
  void aRoleThatMayNotCreateTablesIsToldSo() {
    sql(
        "create schema $t",
        "create table $t.t (id int primary key)",
        "grant usage on schema $t to public");
    try (var loader =
        syncing(
            Jdbc.into(db.urlOfNewUser("guest_" + table, "all", table + ".t"), table + ".t"),
            "id")) {
      assertThatThrownBy(loader::open)
          .hasMessageContainingAll("cannot be synced", "no staging table", "permission denied");
    }
  }

  @Test
  void aDeferredKeyStillNamesItsBadRecord() {
    sql(
        "create table $t_parents as select 1 id",
        "alter table $t_parents add primary key (id)",
        "create table $t (id int primary key, parent int references $t_parents deferrable initially deferred)");
    assertThat(sync(db.url(), "id,parent", rows(row(1, 1), row(2, 9), row(3, 1))).rejected())
        .isEqualTo(1);
    assertThat(db.all(table)).containsExactly("1|1", "3|1");
  }

  @Test
  void rowsTradeTheValuesOfAnIndexOnAnExpression() {
    sql(
        "create table $t (id int primary key, mail text not null check (mail like '%@%'))",
        "create unique index on $t (lower(mail))", "insert into $t values (1, 'a@x'), (2, 'b@x')");
    assertThat(sync(db.url(), "id,mail", rows(row(1, "b@x"), row(2, "a@x"))).changes())
        .isEqualTo(new Changes(0, 2, 0, 0));
    assertThat(db.all(table)).containsExactly("1|b@x", "2|a@x");
  }

  @Test
  void anExhaustedSequenceIsNoFaultOfTheRecords() {
    sql("create table $t (n smallserial, id int primary key)", "select setval('$t_n_seq', 32766)");
    assertThatThrownBy(() -> sync(db.url(), "id", ids(1, 2)))
        .hasMessageContaining("reached maximum value");
  }

  @Test
  void theSequenceGoesOnAfterTheKeysOfASync() {
    sql("create table $t (id int generated always as identity primary key, v int)");
    sync(db.url(), "id,v", rows(row(7, 1)));
    sql("insert into $t (v) values (2)");
    assertThat(db.all(table)).containsExactly("7|1", "8|2");
  }

  @Test
  void anOverwriteStillLetsATriggerFillANewRow() {
    sql(
        "create table $t (id int primary key, v text, slug text not null)",
        "create function $t() returns trigger language plpgsql as 'begin new.slug = lower(new.v); return new; end'",
        "create trigger fills before insert on $t for each row execute function $t()",
        "insert into $t values (1, 'A'), (2, 'B')");
    try (var loader = new Loader(db.into(table), "id,v")) {
      loader.commit(rows(row(1, "A"), row(2, "C")));
    }
    assertThat(db.all(table)).containsExactly("1|A|a", "2|C|c");
  }

  @Test
  void anOverwriteWithoutAKeyReplacesARowThatIsUpdatedMeanwhile() throws Exception {
    sql(
        "create table $t (id int, v int)",
        "create view $t_view as table $t",
        "insert into $t values (1, 0), (2, 0)");
    try (var holder = db.connect();
        var loader = new Loader(db.into(table).lockTimeout(Duration.ofSeconds(40)), "id,v")) {
      holder.setAutoCommit(false);
      SqlServer.rows(holder, "update " + table + " set v = 9 where id = 2 returning 1");
      var loading = CompletableFuture.supplyAsync(() -> loader.commit(rows(row(1, 0), row(2, 5))));
      await()
          .pollInterval(Duration.ofMillis(10))
          .until(() -> db.number("select count(*) from pg_locks where not granted") > 0);
      holder.commit();
      loading.get();
    }
    assertThat(db.all(table)).containsExactly("1|0", "2|5");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "before update on $t for each row execute function $t_forbids()",
        "after update on $t for each row execute function $t_nothing(); create trigger sums after insert or delete on $t for each row execute function $t_sums()"
      })
  void anOverwriteDeletesAndInsertsWhereAnUpdateWouldNotDo(String trigger) {
    String function =
        "create function $t_%s() returns trigger language plpgsql as $$ begin %s return new; end $$";
    sql(
        "create table $t (id int primary key, v int)",
        "insert into $t values (1, 1), (2, 2)",
        "create table $t_sum as select 3 n",
        function.formatted("forbids", "raise exception 'append only';"),
        function.formatted("nothing", ""),
        function.formatted(
            "sums", "update $t_sum set n = n + coalesce(new.v, 0) - coalesce(old.v, 0);"),
        "create trigger own " + trigger);
    try (var loader = new Loader(db.into(table), "id,v").with(Load.Trait.DEAD_LETTERS)) {
      loader.write(rows(row(1, 1), row(2, 50)));
    }
    assertThat(db.all(table)).containsExactly("1|1", "2|50");
    assertThat(db.all(table + "_sum")).containsExactly(trigger.contains("sums") ? "51" : "3");
  }

  @Test
  void anOverwriteNeverWipesWhatATriggerFillsOnlyIntoNewRows() {
    sql(
        "create table $t (id int primary key, slug text)",
        "create function $t() returns trigger language plpgsql as $$ begin if tg_op = 'INSERT' then new.slug = 'own'; end if; return new; end $$",
        "create trigger fills before insert or update on $t for each row execute function $t()",
        "insert into $t values (1)",
        "create table $t_notes (id int references $t)",
        "insert into $t_notes values (1)");
    try (var loader = new Loader(db.into(table), "id")) {
      assertThatThrownBy(() -> loader.write(ids(1))).hasMessageContaining(table + "_notes");
    }
    assertThat(db.all(table)).containsExactly("1|own");
  }

  @Test
  void anUpsertInsertsAKeyThatTheApplicationGivesUpMeanwhile() throws Exception {
    sql(
        "create table $t (id serial primary key, code int unique, v int)",
        "insert into $t (code) values (1)");
    try (var holder = db.connect()) {
      holder.setAutoCommit(false);
      SqlServer.rows(holder, "update " + table + " set code = 9 returning 1");
      var writing =
          CompletableFuture.supplyAsync(
              () ->
                  Database.write(
                      db.into(table).upsertOn("code"), List.of(Database.fields("code,v", 1, 5))));
      await()
          .pollInterval(Duration.ofMillis(10))
          .until(() -> db.number("select count(*) from pg_locks where not granted") > 0);
      holder.commit();
      assertThat(writing.get()).isEmpty();
    }
    assertThat(db.all(table)).containsExactly("1|9|null", "2|1|5");
  }

  @Test
  void aKeyThatATriggerRewritesDoesNotCostItsRowTheApplicationsColumns() {
    sql(
        "create table $t (id text primary key, own int)",
        "insert into $t values ('a', 7)",
        "create function $t() returns trigger language plpgsql as 'begin new.id = lower(new.id); return new; end'",
        "create trigger lowers before insert on $t for each row execute function $t()");
    assertThatThrownBy(() -> sync(db.url(), "id", ids("A"))).hasMessageContaining("rewrites keys");
    assertThat(db.all(table)).containsExactly("a|7");
  }

  @Test
  void aColumnThatNoUpdateCanChangeMustBeInsertOnly() {
    sql(
        "create table $t (id int primary key, n int generated always as identity)",
        "insert into $t values (1)");
    assertThatThrownBy(() -> sync(db.url(), "id,n", rows(row(1, 5))))
        .hasMessageContaining("name it in insert-only");
    try (var loader = syncing(db.into(table).insertOnly("n"), "id,n")) {
      loader.commit(rows(row(1, 5), row(2, 6)));
    }
    assertThat(db.all(table)).containsExactly("1|1", "2|6");
  }

  @Test
  void anOverwriteKeepsARowThatATriggerDeletesWithAnother() {
    sql(
        "create table $t (id int primary key, parent int)",
        "insert into $t values (1, null), (2, 1)",
        "create function $t() returns trigger language plpgsql as 'begin delete from $t where parent = old.id; return old; end'",
        "create trigger follows after delete on $t for each row execute function $t()");
    try (var loader = new Loader(db.into(table), "id,parent")) {
      loader.write(rows(row(2, 1), row(3, null)));
    }
    assertThat(db.all(table)).containsExactly("2|1", "3|null");
  }
}
