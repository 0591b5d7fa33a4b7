package dev.sinkpool.jdbc;

import dev.sinkpool.servers.SqlServer;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * A generated table {@code live.t}, with what else a database in use has around it. Its columns are
 * id, day, v, doc and, where the table fills them, n and twice.
 *
 * @param statements those that make it all, and its old rows
 */
record AnyLiveTable(
    boolean isPostgres, List<String> statements, boolean hasKey, boolean isNumbered) {
  private static final List<String> OF_POSTGRES =
      List.of(
          "create view live.seen as select id, v from live.t",
          "create materialized view live.kept as select count(*) from live.t",
          "create function live.f(live.t) returns int language sql as 'select 1'",
          "grant select, update on live.t to live_reader with grant option; grant insert (id, v) on live.t to public",
          "grant usage on all sequences in schema live to live_reader",
          "alter default privileges in schema live grant all on tables to live_reader; alter default privileges in schema live grant all on sequences to live_reader",
          "grant all on schema live to live_owner; alter table live.t owner to live_owner",
          "create index \"By v?\" on live.t (lower(v) desc) include (id) where day > 0; comment on index live.\"By v?\" is 'it''s; here'",
          "create index by_day on live.t (day) with (fillfactor = 60)",
          "alter table live.t add constraint once unique (day, id, v); comment on constraint once on live.t is 'c'",
          "alter table live.t add constraint lately check (day < 9) not valid",
          "alter table live.t alter v set statistics 7, alter v set storage external, alter day set (n_distinct = 3); analyze live.t",
          "comment on table live.t is 'a table'; comment on column live.t.v is 'a column'",
          "create statistics live.pair on id, day from live.t",
          "alter table live.t replica identity full",
          "create publication live_inserts for table live.t with (publish = 'insert')",
          "alter table live.t enable row level security; create policy own on live.t to live_reader using (day = 1)",
          "create table live.days (day int primary key); insert into live.days select generate_series(0, 3); alter table live.t add foreign key (day) references live.days",
          "create function live.note() returns trigger language plpgsql as 'begin insert into live.log values (tg_op); return null; end'; create trigger noting after insert or delete on live.t for each row execute function live.note()");

  private static final List<String> OF_PLAIN_POSTGRES =
      List.of(
          "alter table live.t set (fillfactor = 80, autovacuum_enabled = off)",
          "alter table live.t set (toast.autovacuum_enabled = off)",
          "create index sorted on live.t (id); alter table live.t cluster on sorted",
          "alter table live.t add gone int; alter table live.t drop gone; alter table live.t add late int default 5");

  private static final List<String> OF_MYSQL =
      List.of(
          "create view live.seen as select id, v from live.t",
          "grant select, update (v) on live.t to live_reader@localhost",
          "create index `By v?` on live.t (v(3), day) comment 'it''s, here'",
          "alter table live.t add constraint once unique (day, id, v)",
          "alter table live.t comment 'a table', row_format = compact",
          "alter table live.t add late int default 5",
          "create trigger live.noting after delete on live.t for each row insert into live.log values ('DELETE')",
          "create trigger live.filling before insert on live.t for each row set new.doc = concat(new.doc, '!')");

  private static final String RELATIONS =
      "from pg_class c where relnamespace = 'live'::regnamespace";

  private static final List<String> POSTGRES_CATALOG =
      List.of(
          "select relname, relkind, relpersistence, relowner::regrole, reloptions, relrowsecurity, relreplident, obj_description(oid, 'pg_class'), (select reloptions from pg_class where oid = c.reltoastrelid) "
              + RELATIONS,
          "select relname, x.* from (select * "
              + RELATIONS
              + ") c, aclexplode(coalesce(relacl, acldefault(case relkind when 'S' then 's' else 'r' end::\"char\", relowner))) x",
          "select table_name, column_name, data_type, column_default, is_nullable, identity_generation, generation_expression from information_schema.columns where table_schema = 'live'",
          "select attname, attstattarget, attstorage, array(select o from unnest(attoptions) o where o like 'n_distinct%'), attacl, col_description(attrelid, attnum), pg_get_serial_sequence('live.t', attname) from pg_attribute where attrelid = 'live.t'::regclass and attnum > 0 and not attisdropped",
          "select pg_get_indexdef(indexrelid), indisclustered, indisvalid from pg_index where indrelid in (select oid "
              + RELATIONS
              + ")",
          "select conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint') from pg_constraint where connamespace = 'live'::regnamespace",
          "select sequencename, sequenceowner, data_type, start_value, increment_by, max_value, cache_size from pg_sequences where schemaname = 'live'",
          "select pg_get_viewdef(oid) " + RELATIONS + " and relkind in ('v', 'm')",
          "select pg_get_triggerdef(oid) from pg_trigger where tgrelid = 'live.t'::regclass and not tgisinternal",
          "select * from pg_policies where schemaname = 'live'",
          "select pubname, tablename from pg_publication_tables where schemaname = 'live'",
          "select stxname from pg_statistic_ext where stxrelid = 'live.t'::regclass",
          "select proname from pg_proc where pronamespace = 'live'::regnamespace",
          "select count(*) > 0 from pg_stats where schemaname = 'live' and tablename = 't'");

  private static final List<String> MYSQL_CATALOG =
      List.of(
          "show create table live.t",
          "select table_name from information_schema.tables where table_schema = 'live' and table_name <> 'sinkpool_ledger_v1'",
          "show grants for live_reader@localhost",
          "select trigger_name, event_object_table from information_schema.triggers where trigger_schema = 'live'",
          "select table_name, referenced_table_name from information_schema.referential_constraints where constraint_schema = 'live'");

  static AnyLiveTable of(boolean isPostgres, Random random) {
    boolean hasKey = random.nextInt(3) > 0;
    boolean isPartitioned = random.nextInt(7) == 0;
    boolean computes = random.nextInt(4) == 0;
    boolean isNumbered = random.nextInt(4) == 0 && !isPartitioned;
    String counter =
        !isPostgres
            ? "int auto_increment unique"
            : random.nextBoolean()
                ? "serial"
                : "int generated always as identity (start 10 increment 2)";
    List<String> statements =
        new ArrayList<>(
            List.of(
                "create table live.t (id int not null, day int, v varchar(9) not null, doc "
                    + (isPostgres ? "json" : "text")
                    + (isNumbered ? ", n " + counter : "")
                    + (computes ? ", twice int generated always as (2 * id) stored" : "")
                    + (hasKey ? ", primary key (id)" : "")
                    + ")"
                    + (!isPartitioned
                        ? ""
                        : isPostgres
                            ? " partition by hash (id)"
                            : " partition by hash (id) partitions 2"),
                "create table live.log (what text)"));
    if (isPartitioned && isPostgres) {
      IntStream.range(0, 2)
          .forEach(
              i ->
                  statements.add(
                      "create table live.p%d partition of live.t for values with (modulus 2, remainder %d)"
                          .formatted(i, i)));
    }
    IntStream.range(0, 8)
        .forEach(
            id ->
                statements.add(
                    "insert into live.t (id, day, v, doc) values (%d, %s, 'a', '{}')"
                        .formatted(id, dayOf(id))));
    List<String> features = new ArrayList<>(isPostgres ? OF_POSTGRES : OF_MYSQL);
    if (isPostgres && !isPartitioned) {
      features.addAll(OF_PLAIN_POSTGRES);
    }
    if (isPostgres && !isPartitioned && !isNumbered) {
      features.add(
          "create table live.heir () inherits (live.t); insert into live.heir (id, day, v) values (1, 1, 'heir')");
    }
    if (hasKey && (isPostgres || !isPartitioned)) {
      features.add("create table live.child (id int, foreign key (id) references live.t (id))");
    }
    if (isPostgres
        && !computes
        && (hasKey || !isPartitioned)) { // Or else a plain DELETE could fail.
      features.add(
          "alter table live.t replica identity full; create publication live_all for table live.t");
    }
    Collections.shuffle(features, random);
    statements.addAll(features.subList(0, random.nextInt(isPostgres ? 5 : 3)));
    return new AnyLiveTable(isPostgres, statements, hasKey, isNumbered);
  }

  static Integer dayOf(int id) {
    return id % 4 == 3 ? null : id % 4;
  }

  void create(Database db) {
    drop(db);
    db.execute(
        "create schema live",
        isPostgres
            ? "do $$ begin create role live_reader; create role live_owner; exception when duplicate_object then null; end $$"
            : "create user live_reader@localhost");
    db.execute(statements.toArray(String[]::new));
  }

  void drop(Database db) {
    db.execute(
        "drop schema if exists live" + (isPostgres ? " cascade" : ""),
        isPostgres
            ? "drop publication if exists live_all, live_inserts"
            : "drop user if exists live_reader@localhost");
  }

  /** The rows and the catalog. A counter must go on past all its numbers, but may have gaps. */
  List<String> state(Database db) throws SQLException {
    List<String> queries = new ArrayList<>(List.of("select id, day, v, doc from live.t"));
    if (isPostgres) { // Triggers fire only for the rows that differ, so just their balance is the
      // same.
      queries.add(
          "select coalesce(sum(case what when 'INSERT' then 1 else -1 end), 0) from live.log");
    }
    if (isNumbered) {
      db.execute("insert into live.t (id, day, v) values (99, 0, 'next')");
      queries.add(
          "select count(n) - count(distinct n), max(n) = max(case when id = 99 then n end) from live.t");
    }
    queries.addAll(isPostgres ? POSTGRES_CATALOG : MYSQL_CATALOG);
    List<String> lines = new ArrayList<>();
    try (var connection = db.connect()) {
      for (String query : queries) {
        SqlServer.rows(connection, query).stream()
            .map(row -> row.replaceFirst(" AUTO_INCREMENT=\\d+", ""))
            .sorted()
            .forEach(lines::add);
      }
    }
    return lines;
  }
}
