package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TimeZone;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The types, engines and protocol traps that are MySQL's own, through both drivers. */
@ParameterizedClass
@ValueSource(strings = {"mariadb", "mysql"})
class MySqlOnlyTest {
  private final Database db;

  MySqlOnlyTest(String scheme) {
    this.db = Servers.mariaDb(scheme);
  }

  private long loads() {
    return db.number(
        "select variable_value from information_schema.global_status where variable_name = 'COM_LOAD'");
  }

  @Test
  void loadsFromAStreamWhereTheServerAllowsItAndElseInserts() {
    String table = db.table("id int");
    long before = loads();
    write(db.into(table), List.of(fields("id", 1)));
    assertThat(loads()).isEqualTo(before + 1);

    db.execute("set global local_infile = 0");
    try {
      write(db.into(table), List.of(fields("id", 2)));
    } finally {
      db.execute("set global local_infile = 1");
    }
    assertThat(loads()).isEqualTo(before + 1);
    assertThat(db.count(table)).isEqualTo(2);
  }

  @OnBothPaths
  void roundTripsItsOwnTypesAndMendsNothing(boolean bulk) {
    String table =
        db.table(
            "e enum('a', 'b''c'), j json, u bigint unsigned, s set('x', 'y'), latin varchar(3) character set latin1, y year");
    String names = "e,j,u,s,latin,y";

    var letters =
        write(
            db.into(table).bulk(bulk),
            List.of(
                fields(
                    names,
                    "b'c",
                    Map.of("k", "\\"),
                    new BigInteger("18446744073709551615"),
                    "x,y",
                    "é",
                    2024),
                fields("e", "z"),
                fields("j", "{oops"),
                fields("u", -1),
                fields("s", "z"),
                fields("latin", "😭"),
                fields("e", (Object) null)));

    assertThat(letters).hasSize(5);
    assertThat(db.rows("select e, j, u, s, latin, y + 0 from " + table))
        .containsExactly(
            "b'c|{\"k\":\"\\\\\"}|18446744073709551615|x,y|é|2024",
            "null|null|null|null|null|null");
  }

  @Test
  void aStatementKeepsAnInstantInAnyZoneOfTheJvm() {
    String table = db.table("id int, at timestamp null");
    TimeZone before = TimeZone.getDefault();
    TimeZone.setDefault(TimeZone.getTimeZone("Europe/Berlin"));
    try {
      write(
          Jdbc.<Instant>statement(
              db.url(),
              "insert into " + table + " values (1, ?)",
              (statement, at) -> statement.setObject(1, at)),
          List.of(Instant.ofEpochSecond(1709547330)));
    } finally {
      TimeZone.setDefault(before);
    }
    assertThat(db.number("select unix_timestamp(at) from " + table)).isEqualTo(1709547330);
  }

  record Tally(String name, int hits, boolean active) {}

  @Test
  void aNewTableKeepsKeysApartByTrailingSpacesAndFlagsAreNotAdded() {
    String table = db.newName();
    for (Tally tally :
        List.of(new Tally("a", 1, true), new Tally("a ", 5, true), new Tally("a", 1, false))) {
      write(
          Jdbc.into(db.url(), table, Tally.class).createTable(true).incrementOn("name"),
          List.of(tally));
    }
    assertThat(db.rows("select name, hits, active + 0 from " + table + " order by hits"))
        .containsExactly("a|2|0", "a |5|1");
  }

  @Test
  void statementsStayWithinThePacketLimit() {
    String table = db.table("id int primary key, v longtext");
    String wide = "'😭".repeat(200_000);
    var settings =
        SinkSettings.builder().flushBytes(Integer.MAX_VALUE).giveUpAfter(Duration.ZERO).build();

    Sink.of("wide", db.into(table).upsertOn().build(), settings)
        .write(IntStream.range(0, 20).mapToObj(id -> fields("id,v", id, wide)).toList());

    assertThat(db.number("select sum(char_length(v)) from " + table)).isEqualTo(20 * 400_000);
  }

  @Test
  void anEngineThatCannotRollBackGetsNoRowTwice() {
    String table = db.table("id int check (id > 0)");
    db.execute("alter table " + table + " engine = MyISAM");

    assertThat(write(db.into(table), Stream.of(1, 2, -3, 4).map(id -> fields("id", id)).toList()))
        .hasSize(1);

    assertThat(db.rows("select * from " + table)).containsExactly("1", "2", "4");
  }

  @ParameterizedTest
  @ValueSource(strings = {"LOAD DATA", "COMMIT"})
  void aServerThatAsksForALocalFileGetsNone(String inReplyTo, @TempDir Path directory)
      throws IOException {
    Path file = Files.writeString(directory.resolve("private"), "for nobody's eyes");
    String table = db.table("id int");
    try (var server = new FileRequestingRelay(db.port(), inReplyTo, file)) {
      String url =
          db.url().replace(":" + db.port(), ":" + server.port()) + "&allowLoadLocalInfile=true";
      var sink =
          Sink.of(
              "guarded",
              Jdbc.into(url, table).writeTimeout(Duration.ofMillis(700)).build(),
              SinkSettings.builder().giveUpAfter(Duration.ZERO).build());

      assertThatThrownBy(() -> sink.write(List.of(fields("id", 1))))
          .isInstanceOf(SinkException.class);

      assertThat(server.requests).hasPositiveValue();
      assertThat(server.received()).doesNotContain("nobody's eyes");
    }
  }

  @OnBothPaths
  void anUpsertLeavesAnotherRowAloneAndTakesZeroAsAnId(boolean bulk) {
    String table =
        db.table("id int auto_increment primary key, email varchar(9) unique, name varchar(9)");
    db.execute("insert into " + table + " values (5, 'a@x', 'Alice')");
    String names = "id,email,name";

    var letters =
        write(
            db.into(table).bulk(bulk).upsertOn(),
            List.of(
                fields(names, 2, "a@x", "Bob"),
                fields(names, 0, "z@x", "Zoe"),
                fields(names, 1, "o@x", "Oda")));

    assertThat(letters)
        .singleElement()
        .satisfies(letter -> assertThat(letter.reason()).contains("another unique index"));
    assertThat(db.rows("select * from " + table + " order by id"))
        .containsExactly("0|z@x|Zoe", "1|o@x|Oda", "5|a@x|Alice");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"timestamp not null |", "float(7,2) | 1.005", "year | 24"})
  void aValueThatTheServerWouldReplaceIsABadRecord(String type, String value) {
    assertThat(write(db.into(db.table("v " + type)), List.of(fields("v", value)))).hasSize(1);
  }

  @Test
  void aStringBecomesAJsonStringAndAUuidSixteenBytes() {
    String table = db.table("j json, b binary(16)");
    String id = "123e4567-e89b-12d3-a456-426614174000";

    write(
        db.into(table).parseJsonStrings(false),
        List.of(fields("j,b", "123", id), fields("j,b", "hello", null)));

    assertThat(db.rows("select j, hex(b) from " + table))
        .containsExactly("\"123\"|123E4567E89B12D3A456426614174000", "\"hello\"|null");
  }

  @ParameterizedTest
  @ValueSource(ints = {30001, 1205})
  @Timeout(15)
  void aSignalWithANumberOfItsOwnIsABadRecord(int number) {
    String table = db.table("id int");
    db.execute(
        "create trigger "
            + table
            + " before insert on "
            + table
            + " for each row if new.id = 1 then signal sqlstate '45000' set mysql_errno = "
            + number
            + "; end if");

    assertThat(write(db.into(table), List.of(fields("id", 1), fields("id", 2)))).hasSize(1);
  }

  @Test
  void aCounterThatIsUsedUpIsNoFaultOfTheRecords() {
    String table = db.table("n tinyint auto_increment primary key, id int");
    db.execute("insert into " + table + " values (127, 0)");

    assertThatThrownBy(() -> write(db.into(table), List.of(fields("id", 1))))
        .isInstanceOf(FatalException.class);
  }

  @Test
  void theLedgerNeverShowsAClaimThatIsNotCommitted() {
    var factory =
        db.into(db.table("id int"))
            .property("sessionVariables", "tx_isolation='READ-UNCOMMITTED'")
            .build();
    try (var first = factory.open();
        var twin = factory.open()) {
      first.ledger().read("scope", "key");
      first.ledger().lock("scope", "key");
      first.ledger().write("scope", "key", "0-19");

      assertThat(twin.ledger().read("scope", "key")).isEmpty();
    }
  }

  @Test
  void anExactWriteRefusesWhatTheServerWouldPadOrTakeForBits() {
    String table = db.table("b binary(2), s set('a', 'b', '7')");

    var target = db.into(table);
    target.exact();

    var letters =
        write(
            target,
            List.of(
                fields("b", new byte[] {1}), fields("s", 3), fields("b,s", new byte[] {1, 2}, 7)));

    assertThat(letters).hasSize(2).allMatch(letter -> letter.reason().contains("another value"));
    assertThat(db.rows("select hex(b), s from " + table)).containsExactly("0102|7");
  }
}
