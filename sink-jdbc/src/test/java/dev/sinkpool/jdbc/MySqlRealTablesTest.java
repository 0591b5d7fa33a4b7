package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.time.LocalDate;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The keys, rights, settings and values that MariaDB's tables have in the wild, through both
 * drivers.
 */
@ParameterizedClass
@ValueSource(strings = {"mariadb", "mysql"})
class MySqlRealTablesTest {
  private final Database db;

  MySqlRealTablesTest(String scheme) {
    this.db = Servers.mariaDb(scheme);
  }

  @OnBothPaths
  void anUpsertFindsItsRowByAKeyThatTheServerWorksOut(boolean bulk) {
    String table =
        db.table("email varchar(9), u int unique, k varchar(9) as (lower(email)) stored unique");

    var letters =
        write(
            db.into(table).bulk(bulk).upsertOn("k"),
            List.of(
                fields("email,u", "a", 1), fields("email,u", "A", 2), fields("email,u", "b", 2)));

    assertThat(letters)
        .singleElement()
        .satisfies(letter -> assertThat(letter.reason()).contains("another unique index"));
    assertThat(db.rows("select * from " + table)).containsExactly("A|2|a");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        ", s timestamp(6) generated always as row start, e timestamp(6) generated always as row end, period for system_time (s, e)"
      })
  void aVersionedTableKeepsEachUpsertInItsHistory(String period) {
    String table = db.newName();
    db.execute(
        "create table "
            + table
            + " (id int primary key, v char(1)"
            + period
            + ") with system versioning");

    write(
        db.into(table).upsertOn().property("rewriteBatchedStatements", "true"),
        Stream.of("a", "b", "c").map(v -> fields("id,v", 1, v)).toList());

    assertThat(db.rows("select v from " + table + " for system_time all order by v"))
        .containsExactly("a", "b", "c");
    assertThat(db.rows("select v from " + table)).containsExactly("c");
  }

  @ParameterizedTest
  @ValueSource(strings = {"sql_mode='ANSI'", "sql_mode='ORACLE'", "sql_quote_show_create=0"})
  void aJsonColumnIsKnownHoweverTheServerPrintsIt(String setting) {
    String table = db.table("j json");

    write(
        db.into(table).parseJsonStrings(false).property("sessionVariables", setting),
        List.of(fields("j", "123")));

    assertThat(db.rows("select * from " + table)).containsExactly("\"123\"");
  }

  @Test
  void aLoadIsCheckedThoughTheServerListsNoWarnings() {
    String table = db.table("id int not null");

    var letters =
        write(
            db.into(table).property("sessionVariables", "max_error_count=0"),
            List.of(fields("id", 1), fields("id", (Object) null)));

    assertThat(letters).hasSize(1);
    assertThat(db.rows("select * from " + table)).containsExactly("1");
  }

  @Test
  void aKeyThatItsColumnCannotHoldIsABadRecord() {
    String table = db.table("k varchar(5) character set utf8mb3 primary key");
    db.execute("insert into " + table + " values ('a'), ('?'), ('b')");

    assertThat(
            write(
                db.into(table).deleteOn(),
                Stream.of("a", "😀", "b").map(k -> fields("k", k)).toList()))
        .hasSize(1);

    assertThat(db.rows("select * from " + table)).containsExactly("?");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "insert (id, v), update (v), select (id, v)",
        "insert (id, v), update (v), select"
      })
  void aUserWhoMayWriteSomeColumnsWritesThose(String privileges) {
    String table = db.table("id int primary key, v text, hidden int unique");
    String url = db.urlOfNewUser(table, privileges, table);

    write(Jdbc.into(url, table), List.of(fields("id,v", 1, "a"), fields("id", 2)));
    write(Jdbc.into(url, table).upsertOn("id"), List.of(fields("id,v", 2, "b")));

    assertThat(db.rows("select * from " + table)).containsExactly("1|a|null", "2|b|null");
  }

  @OnBothPaths
  void aPaddedLabelAndSixtyFourBitsAreTakenAsSparkReadsThem(boolean bulk) {
    String table = db.table("e enum('G', 'PG-13'), b bit(64)");

    write(db.into(table).bulk(bulk), List.of(fields("e,b", "G    ", -1L)));

    assertThat(db.rows("select e, hex(b) from " + table)).containsExactly("G|FFFFFFFFFFFFFFFF");
  }

  @Test
  void aTableThatIsTruncatedStaysTheSameAndOneThatIsMadeAnewDoesNot() {
    String table = db.table("id int");
    try (var connection = db.into(table).build().open()) {
      assertThat(connection.ledger().generation()).isEmpty();
      long created = db.number("select unix_timestamp()");
      await().until(() -> db.number("select unix_timestamp()") > created);

      db.execute("truncate " + table);
      assertThat(connection.ledger().generation()).isEmpty();
      db.execute("create or replace table " + table + " (id int)");
      assertThat(connection.ledger().generation()).isEqualTo("1");
    }
  }

  @OnBothPaths
  void whatSparkReadsAndTheServerPrintsIsStored(boolean bulk) {
    String table = db.table("g geometry, y year, b blob, t time(1)");
    byte[] point = HexFormat.of().parseHex(db.rows("select hex(point(1, 2))").get(0));

    var letters =
        write(
            db.into(table).bulk(bulk),
            List.of(
                fields(
                    "g,y,b,t", point, LocalDate.of(2006, 1, 1), "base64:type15:3q0=", "25:00:00"),
                fields("t", "-00:30:00.5"),
                fields("t", Duration.ofHours(100)),
                fields("t", "839:00:00"),
                fields("g", (Object) new byte[] {1})));

    assertThat(letters).hasSize(2);
    assertThat(db.rows("select st_astext(g), y + 0, hex(b), concat(t) from " + table))
        .containsExactly(
            "POINT(1 2)|2006|DEAD|25:00:00.0",
            "null|null|null|-00:30:00.5",
            "null|null|null|100:00:00.0");
  }
}
