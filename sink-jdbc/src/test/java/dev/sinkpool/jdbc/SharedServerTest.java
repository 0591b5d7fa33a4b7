package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import java.time.Duration;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How a sink behaves toward the other users of PostgreSQL and MariaDB. */
@Tag("slow")
@Timeout(60)
@ParameterizedClass
@ValueSource(strings = {"postgresql", "mariadb", "mysql"})
class SharedServerTest {
  private final Database db;
  private final boolean isPostgres;
  private final String table;

  SharedServerTest(String scheme) {
    isPostgres = scheme.equals("postgresql");
    db = isPostgres ? Servers.postgres() : Servers.mariaDb(scheme);
    table = db.table("id int primary key, v int");
  }

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  private static List<Fields> rows(int from, int until) {
    return IntStream.range(from, until).mapToObj(id -> fields("id,v", id, 1)).toList();
  }

  /** The URL of a new user, with one more clause for each kind of server. */
  private String urlOfUser(String onPostgres, String onMariaDb) {
    String user = "guest_" + table;
    String url = db.urlOfNewUser(user, "select, insert, update", table);
    db.execute("alter user " + user + (isPostgres ? " " + onPostgres : "@localhost " + onMariaDb));
    return url;
  }

  @Test
  void eightWritersTakeTurnsOnTheTwoConnectionsThatTheirUserMayHave() {
    String url = urlOfUser("connection limit 2", "with max_user_connections 2");
    Sink<Fields> sink =
        Sink.of(
            "turns",
            Jdbc.into(url, table).build(),
            SinkSettings.builder().giveUpAfter(Duration.ofSeconds(10)).build());

    IntStream.range(0, 8)
        .mapToObj(
            i ->
                CompletableFuture.runAsync(
                    () -> sink.write(rows(i * 2_000, (i + 1) * 2_000)),
                    task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);

    assertThat(db.count(table)).isEqualTo(16_000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStatementThatTimesOutIsTriedAgainInSmallerParts(boolean isOurOwnTimeout) {
    db.execute(
        isPostgres
            ? "create function "
                + table
                + "() returns trigger language plpgsql as 'begin perform pg_sleep(0.002); return new; end';"
                + " create trigger t before insert on "
                + table
                + " for each row execute function "
                + table
                + "()"
            : "create trigger slow_"
                + table
                + " before insert on "
                + table
                + " for each row set @slept = sleep(0.002)");
    var target =
        isOurOwnTimeout
            ? db.into(table).writeTimeout(Duration.ofMillis(500))
            : Jdbc.into(
                urlOfUser("set statement_timeout = 500", "with max_statement_time 0.5"), table);

    assertThat(write(target, rows(0, 300))).isEmpty();

    assertThat(db.count(table)).isEqualTo(300);
  }

  /**
   * Writes 30 rows over old ones at 100 a second, and tells at each whether another user can lock
   * the first.
   */
  private List<Boolean> firstRowIsFreeDuring(Jdbc.Builder<Fields> target) {
    write(db.into(table), rows(0, 30));
    List<Boolean> free = new ArrayList<>();
    write(
        target,
        SinkSettings.builder().rateRecords(100).build(),
        new AbstractList<Fields>() {
          @Override
          public Fields get(int id) {
            free.add(
                !db.rows("select id from " + table + " where id = 0 for update skip locked")
                    .isEmpty());
            return fields("id,v", id, 2);
          }

          @Override
          public int size() {
            return 30;
          }
        });
    return free;
  }

  @Test
  void aPacedUpsertHoldsNoLockBetweenItsFlushes() {
    assertThat(firstRowIsFreeDuring(db.into(table).upsertOn("id"))).hasSize(30).containsOnly(true);
    assertThat(db.number("select sum(v) from " + table)).isEqualTo(60);
  }

  @Test
  void aPacedIncrementStaysOneTransactionAndSaysSo() {
    write(db.into(table), rows(0, 300));
    long start = System.nanoTime();

    String log =
        Logged.during(
            () ->
                write(
                    db.into(table).incrementOn("id"),
                    SinkSettings.builder().rateRecords(250).flushRecords(100).build(),
                    rows(0, 300)));

    assertThat(Duration.ofNanos(System.nanoTime() - start))
        .isGreaterThanOrEqualTo(Duration.ofMillis(1_200));
    assertThat(log).contains("300 records went at full speed");
    assertThat(db.number("select sum(v) from " + table)).isEqualTo(600);
  }

  @Test
  void sinksShareASessionUnlessOneCouldChangeItsSettings() {
    String session = isPostgres ? "pg_backend_pid()" : "connection_id()";
    List<String> tables =
        Stream.generate(() -> db.table("id int, v int, session int default (" + session + ")"))
            .limit(2)
            .toList();

    for (String each : tables) {
      Sink.of(each, db.into(each).build()).write(rows(0, 1));
    }
    Sink.of(
            "own",
            Jdbc.<Integer>statement(
                    db.url(),
                    "insert into " + tables.get(0) + " (id) values (?)",
                    (statement, id) -> statement.setInt(1, id))
                .build())
        .write(List.of(1));
    Sink.of("later", db.into(tables.get(1)).build()).write(rows(1, 2));

    List<String> first = db.rows("select session from " + tables.get(0) + " order by id");
    List<String> second = db.rows("select session from " + tables.get(1) + " order by id");
    assertThat(second.get(0)).isEqualTo(first.get(0));
    assertThat(second.get(1)).isNotEqualTo(first.get(1));
  }

  @Test
  void whatATriggerSetsInItsSessionReachesNoOtherSink() {
    db.skipOn("search path", Database.Family.MYSQL);
    String other = db.table("id int, v int");
    db.execute(
        "create schema " + other + " create table " + other + " (id int, v int)",
        "create function "
            + table
            + "() returns trigger language plpgsql as 'begin set search_path = "
            + other
            + "; return null; end'",
        "create trigger t after insert on " + table + " execute function " + table + "()");

    Sink.of("first", db.into(table).build()).write(rows(0, 1));
    Sink.of("second", db.into(other).build()).write(rows(0, 1));

    assertThat(db.count("public." + other)).isOne();
  }
}
