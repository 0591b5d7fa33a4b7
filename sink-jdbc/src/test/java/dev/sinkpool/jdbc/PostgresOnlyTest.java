package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.loads.UnstagedLoad;
import dev.sinkpool.servers.PostgresServer;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.util.Throwables;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The types, table shapes and rights that are PostgreSQL's own. */
class PostgresOnlyTest {
  private final Database db = Servers.postgres();

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  static Stream<Arguments> types() {
    Servers.postgres()
        .execute(
            "create type mood as enum ('sad', 'o''k')",
            "create domain positive as int check (value > 0)",
            "create type pair as (a int, b text)");
    return Stream.of(
        Arguments.of(
            "uuid", "123E4567-e89b-12d3-a456-426614174000", "123e4567-e89b-12d3-a456-426614174000"),
        Arguments.of("jsonb", Map.of("a", List.of(1, "é")), "{\"a\": [1, \"é\"]}"),
        Arguments.of("json", "[1,  2]", "[1,  2]"),
        Arguments.of("mood", "o'k", "o'k"),
        Arguments.of("mood[]", List.of("sad", "o'k"), "{sad,o'k}"),
        Arguments.of("positive", 3, "3"),
        Arguments.of(
            "text[]",
            Arrays.asList("a,b", null, "NULL", "\"\\"),
            "{\"a,b\",NULL,\"NULL\",\"\\\"\\\\\"}"),
        Arguments.of("int[]", new int[][] {{1, 2}, {3, 4}}, "{{1,2},{3,4}}"),
        Arguments.of("int[]", List.of(), "{}"),
        Arguments.of("numeric", new BigDecimal("-0.00001000"), "-0.00001000"),
        Arguments.of("numeric(38,10)", new BigDecimal("1E+20"), "100000000000000000000.0000000000"),
        Arguments.of("char(4)", "ab", "ab  "),
        Arguments.of("timetz", "10:15:30+05:30", "10:15:30+05:30"),
        Arguments.of("inet", "192.0.2.1/24", "192.0.2.1/24"),
        Arguments.of("interval", Duration.ofMinutes(90), "01:30:00"),
        Arguments.of("bit(3)", "101", "101"),
        Arguments.of("pair", "(1,x)", "(1,x)"));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("types")
  void roundTripsValuesAndNullsOnEveryPath(String type, Object value, String shown) {
    List<UnaryOperator<Jdbc.Builder<Fields>>> paths =
        List.of(it -> it, it -> it.upsertOn(), it -> it.bulk(false));
    for (var path : paths) {
      String table = db.table("id int primary key, v " + type);

      assertThat(
              write(
                  path.apply(db.into(table)),
                  List.of(fields("id,v", 1, value), fields("id,v", 2, null))))
          .isEmpty();

      assertThat(db.rows("select v from " + table + " order by id")).containsExactly(shown, "null");
    }
  }

  @OnBothPaths
  void writesToTablesOfAnyShape(boolean bulk) {
    String computed =
        db.table(
            "id int generated always as identity, v int, twice int generated always as (v * 2) stored");
    String base = db.table("id int, v int");
    String view = base + "_view";
    String parted = base + "_parted";
    db.execute(
        "create view " + view + " as select * from " + base,
        "create table " + parted + " (id int primary key, v int) partition by range (id)",
        "create table " + parted + "_low partition of " + parted + " for values from (0) to (10)");

    write(db.into(computed).bulk(bulk), List.of(fields("v", 4), Fields.of(Map.of())));
    write(db.into(view).bulk(bulk), List.of(fields("id,v", 1, 2)));
    var homeless =
        write(
            db.into(parted).bulk(bulk).upsertOn(),
            List.of(fields("id,v", 1, 2), fields("id,v", 99, 2)));

    assertThat(db.rows("select * from " + computed + " order by id"))
        .containsExactly("1|4|8", "2|null|null");
    assertThat(db.rows("select * from " + base + " union all select * from " + parted))
        .containsExactly("1|2", "1|2");
    assertThat(homeless)
        .singleElement()
        .satisfies(letter -> assertThat(letter.reason()).contains("no partition"));
  }

  @Test
  void aTriggerOrADeferredConstraintRejectsOnlyItsRecord() {
    String table = db.table("id int unique deferrable initially deferred");
    db.execute(
        "create function no_13() returns trigger language plpgsql as $$ begin if new.id = 13 then raise 'unlucky'; end if; return new; end $$",
        "create trigger guard before insert on "
            + table
            + " for each row execute function no_13()");

    var letters =
        write(db.into(table), Stream.of(1, 13, 1, 2).map(id -> fields("id", id)).toList());

    assertThat(letters).extracting(DeadLetter::origin).containsExactly("record 2", "record 3");
    assertThat(db.count(table)).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "insert | insert | 1000",
        "insert-or-ignore | insert | 1000",
        "upsert | insert, update, select | 1000",
        "delete | delete, select | 0"
      })
  void needsOnlyTheRightsOfItsMode(String mode, String rights, int rows) {
    String table = db.table("id int primary key, v int");
    db.execute(
        "create role " + table + " login",
        "grant " + rights + " on " + table + " to " + table,
        "revoke temporary on database postgres from public",
        "insert into " + table + " values (1, 1)");
    if (mode.equals("insert")) {
      db.execute("truncate " + table);
    }
    var target =
        Jdbc.from(
            ConfigFactory.parseMap(
                Map.of(
                    "url",
                    db.url().replace("user=postgres", "user=" + table),
                    "table",
                    table,
                    "mode",
                    mode)));

    assertThat(
            write(
                target, IntStream.range(0, 1_000).mapToObj(id -> fields("id,v", id, id)).toList()))
        .isEmpty();

    assertThat(db.count(table)).isEqualTo(rows);
  }

  record Partial(int id) {}

  @Test
  void aRequiredColumnWithoutAComponentShowsBeforeAnyRecord() {
    assertThatThrownBy(
            Jdbc.into(db.url(), db.table("id int, needed int not null"), Partial.class).build()
                ::validate)
        .hasMessageEndingWith("no field for the column needed");
  }

  @Test
  void aSwallowedErrorFailsTheCommit() {
    String table = db.table("id int");
    try (Lease<Fields> lease = Sink.of("swallowed", db.into(table).build()).borrow()) {
      assertThatThrownBy(
              () -> lease.unwrap(Connection.class).createStatement().execute("select 1 / 0"))
          .isInstanceOf(SQLException.class);

      assertThatThrownBy(lease::commit)
          .isInstanceOf(FatalException.class)
          .hasMessageContaining("transaction is aborted");
    }
  }

  @Test
  void anUnknownRoleIsFatalAndItsPasswordShowsNowhere() {
    var factory =
        Jdbc.into(db.url().replace("user=postgres", "user=nobody&password=s3cret-word"), "t")
            .build();

    assertThatThrownBy(factory::open)
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("nobody")
        .satisfies(
            e -> assertThat(Throwables.getStackTrace(e) + factory).doesNotContain("s3cret-word"));
  }

  @Test
  @Timeout(60)
  void goesOnAfterARestartAndWhenConnectionsComeFree() throws Exception {
    try (var own = new PostgresServer()) {
      own.execute(
          "create table t (id int)",
          "create role limited login connection limit 0",
          "grant insert on t to limited");
      Sink<Fields> sink =
          Sink.of(
              "restarted",
              Jdbc.into(own.url().replace("user=postgres", "user=limited"), "t").build());
      assertThatThrownBy(sink::borrow)
          .isInstanceOf(TransientException.class)
          .hasMessageContaining("too many connections");
      own.stop();

      var writing = CompletableFuture.runAsync(() -> sink.write(List.of(fields("id", 1))));
      own.start();
      own.execute("alter role limited connection limit 5");
      writing.get();

      assertThat(own.rows("select * from t")).containsExactly("1");
    }
  }

  @Test
  void scalasValuesAreStoredAsWhatTheyHold() {
    String table =
        db.table(
            "some_text text, no_text text, list jsonb, map jsonb, pair jsonb, amount numeric, numbers int[]");
    var list = scala.collection.JavaConverters.asScalaBuffer(List.of("a", "b")).toList();

    write(
        db.into(table),
        List.of(
            fields(
                "some_text,no_text,list,map,pair,amount,numbers",
                scala.Option.apply("ada"),
                scala.Option.empty(),
                list,
                new scala.collection.immutable.Map.Map1<>("k", scala.Option.apply(1)),
                new scala.Tuple2<>(1, "x"),
                scala.math.BigDecimal.exact("1.10"),
                scala.collection.JavaConverters.asScalaBuffer(
                    List.of(scala.Option.apply(1), scala.Option.empty())))));

    assertThat(db.rows("table " + table))
        .containsExactly(
            "ada|null|[\"a\", \"b\"]|{\"k\": 1}|{\"_1\": 1, \"_2\": \"x\"}|1.10|{1,NULL}");
  }

  @Test
  void anObjectWithoutATextOfItsOwnIsNeverStoredAsItsAddress() {
    String table = db.table("t text, j jsonb");

    assertThat(
            write(
                db.into(table),
                List.of(
                    fields("t", new Object()),
                    fields("j", new Object()),
                    fields("j", List.of(new Object())))))
        .hasSize(3);
  }

  @Test
  void anOverwriteDoesNotCascadeIntoAnotherTable() {
    String table = db.table("id int primary key");
    db.table("id int references " + table + " on delete cascade");

    try (var lease = SinkClient.of(Sink.of("overwrite", db.into(table).build())).borrow()) {
      assertThatThrownBy(() -> new UnstagedLoad<>(lease, Load.of(new Schema(List.of()), true)))
          .hasMessageContaining("could delete or change rows of");
    }
  }

  @OnBothPaths
  void theElementsOfAnArrayOfBoxesAreSeparatedAsTheServerWantsThem(boolean bulk) {
    String table = db.table("v box[]");

    assertThat(
            write(
                db.into(table).bulk(bulk),
                List.of(fields("v", List.of("(1,1),(0,0)", "(3,3),(2,2)")))))
        .isEmpty();

    assertThat(db.rows("select v[2] from " + table)).containsExactly("(3,3),(2,2)");
  }

  @Test
  void aNumberForATimeIsTakenOnlyWhereNoOtherUnitIsPlausible() {
    String table = db.table("at timestamp, of_day time");

    var letters =
        write(
            db.into(table),
            List.of(
                fields("at", 157_766_400_000_000L),
                fields("at", 19_786),
                fields("of_day", 10_000_000),
                fields("at", 157_766_400_000L)));

    assertThat(letters).hasSize(3).allMatch(letter -> letter.reason().contains("epoch-unit"));
    assertThat(db.rows("select at from " + table)).containsExactly("1975-01-01 00:00:00");
  }

  @Test
  void anObjectOfAnUnknownClassIsNeverStoredAsItsToString() {
    String table = db.table("words text, json jsonb");
    Object unknown = new java.util.BitSet();

    assertThat(
            write(
                db.into(table),
                List.of(fields("words", unknown), fields("json", List.of(unknown)))))
        .hasSize(2);

    assertThat(db.count(table)).isZero();
  }
}
