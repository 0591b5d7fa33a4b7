package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TimeZone;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What every database must do with values. */
interface ValueCases {
  Database db();

  @OnBothPaths
  default void storesAwkwardTextExactly(boolean bulk) {
    List<String> texts =
        Arrays.asList(
            "",
            null,
            "\\N",
            "\\.",
            "\t",
            "\r",
            "\n",
            "\\",
            "'\"`",
            "'); drop table t; --",
            "😭",
            "NULL",
            " padded ",
            "?{}");
    for (boolean upsert : List.of(false, true)) {
      String table = db().table("id int primary key, v $TEXT");
      var target = db().into(table).bulk(bulk);

      assertThat(
              write(
                  upsert ? target.upsertOn() : target,
                  IntStream.range(0, texts.size())
                      .mapToObj(i -> fields("id,v", i, texts.get(i)))
                      .toList()))
          .isEmpty();

      assertThat(db().select("select v from " + table + " order by id"))
          .isEqualTo(texts.stream().map(String::valueOf).toList());
      assertThat(db().select("select id from " + table + " where v is null")).containsExactly("1");
    }
  }

  @OnBothPaths
  default void rejectsWhatDoesNotFitAndNamesTheColumn(boolean bulk) {
    String tiny = db().is(Database.Family.POSTGRES, Database.Family.DERBY) ? "smallint" : "tinyint";
    String table =
        db().table(
                "id int, code varchar(3), tiny "
                    + tiny
                    + ", ratio double precision, price numeric(6,2)");
    Map<Fields, String> bad = new LinkedHashMap<>();
    if (!db().is(Database.Family.DUCKDB)) { // It keeps no lengths.
      bad.put(fields("code", "abcdef"), "code");
    }
    if (!db().is(Database.Family.SQLITE)) { // All of its integers have 64 bits.
      bad.put(fields("tiny", tiny.equals("tinyint") ? 300 : 40_000), "tiny");
    }
    bad.put(fields("id", 1.5), "id");
    bad.put(fields("price", new BigDecimal("1.005")), "price");
    switch (db().family()) {
      case POSTGRES -> bad.put(fields("code", "a\0b"), "code");
      case MYSQL -> bad.put(fields("ratio", Double.NaN), "ratio");
      default -> {}
    }
    List<Fields> records = new ArrayList<>(bad.keySet());
    records.add(1, fields("id,code", 7, "漢é3"));

    List<DeadLetter> letters = write(db().into(table).bulk(bulk), records);

    assertThat(letters.stream().sorted(Comparator.comparing(DeadLetter::origin)))
        .zipSatisfy(
            bad.values(),
            (letter, column) ->
                assertThat(letter.reason()).containsPattern("(?i)column \"?" + column));
    assertThat(db().select("select id from " + table)).containsExactly("7");
  }

  @OnBothPaths
  default void whatOnlyTheServerRefusesIsRejectedAsByInsert(boolean bulk) {
    String table = db().table("id int primary key, n int not null check (n >= 0)");

    List<DeadLetter> letters =
        write(
            db().into(table).bulk(bulk),
            List.of(
                fields("id,n", 1, 1),
                fields("id,n", 1, 2),
                fields("id,n", 2, null),
                fields("id,n", 3, -1),
                fields("id,n", 4, 4)));

    assertThat(letters)
        .extracting(DeadLetter::origin)
        .containsExactly("record 2", "record 3", "record 4");
    assertThat(db().select("select * from " + table + " order by id"))
        .containsExactly("1|1", "4|4");
  }

  @OnBothPaths
  default void quotesNamesInEveryClause(boolean bulk) {
    db().skipOn("schemas", Database.Family.SQLITE);
    String schema = "\"odd " + bulk + System.nanoTime() + "\"";
    String table = schema + ".\"order_s\"";
    String columns = " (\"userId\" int primary key, \"end\" int, \"unit price\" int)";
    Stream.of(
            "create schema " + schema,
            "create table " + table + columns,
            "create table " + schema + ".\"orderXs\" (other int)")
        .map(db().family()::translate)
        .forEach(db()::execute);
    String names = "user_id,END,unitPrice,gone";

    write(
        db().into(table).bulk(bulk).ignoring("gone"),
        List.of(fields(names, 1, 1, 1, false), fields(names, 2, 1, 1, false)));
    write(
        db().into(table).bulk(bulk).upsertOn("userId").ifNewer("end").deleteWhen("gone"),
        List.of(fields(names, 1, 2, 9, false), fields(names, 2, 2, 9, true)));

    assertThat(db().select("select * from " + table)).containsExactly("1|2|9");
  }

  @OnBothPaths
  default void aMissingFieldGetsTheDefaultAndANullStaysNull(boolean bulk) {
    String table = db().table("id int, v varchar(9) default 'default'");

    write(
        db().into(table).bulk(bulk),
        List.of(
            fields("id", 1), fields("id,v", 2, null), fields("id,v", 3, "given"), fields("id", 4)));

    assertThat(db().select("select * from " + table + " order by id"))
        .containsExactly("1|default", "2|null", "3|given", "4|default");
  }

  @SuppressWarnings("ArrayRecordComponent") // Users' records have such components.
  record Everything(
      long id,
      boolean flag,
      float single,
      double wide,
      BigDecimal exact,
      byte[] raw,
      LocalDate onDay,
      LocalTime atTime,
      UUID uid) {}

  @OnBothPaths
  default void roundTripsTheComponentsOfARecord(boolean bulk) throws SQLException {
    db().skipOn("decimals of 38 digits", Database.Family.SQLITE, Database.Family.DERBY);
    String table =
        db().table(
                "id bigint, flag boolean, single $SINGLE, wide double precision, exact numeric(38,10), raw $BYTES, on_day date, at_time time(6), uid "
                    + (db().family() == Database.Family.MYSQL ? "char(36)" : "uuid"));
    var all =
        new Everything(
            Long.MIN_VALUE,
            true,
            0.1f,
            -1e-300,
            new BigDecimal("-1234567890123456789012345678.0123456789"),
            new byte[] {0, -1, '\\', '\n'},
            // These two drivers read dates by a calendar that lacks the 10th.
            LocalDate.of(
                1582, 10, db().is(Database.Family.HSQLDB, Database.Family.DUCKDB) ? 15 : 10),
            LocalTime.of(23, 59, 59, 999_999_000),
            UUID.randomUUID());

    assertThat(
            write(
                db().withDialect(Jdbc.into(db().url(), table, Everything.class)).bulk(bulk),
                List.of(all, new Everything(1, false, 0, 0, null, null, null, null, null))))
        .isEmpty();

    try (var connection = db().connect();
        var statement = connection.createStatement();
        var row = statement.executeQuery("select * from " + table + " order by id")) {
      row.next();
      assertThat(
              new Everything(
                  row.getLong(1),
                  row.getBoolean(2),
                  row.getFloat(3),
                  row.getDouble(4),
                  row.getBigDecimal(5),
                  row.getBytes(6),
                  row.getObject(7, LocalDate.class),
                  row.getObject(8, LocalTime.class),
                  UUID.fromString(row.getString(9))))
          .usingRecursiveComparison()
          .isEqualTo(all);
    }
    assertThat(
            db().select("select exact, raw, on_day, at_time, uid from " + table + " where id = 1"))
        .containsExactly("null|null|null|null|null");
  }

  @OnBothPaths
  default void timesAreUnchangedWhateverTheZones(boolean bulk) {
    String table = db().table("moment $INSTANT, wall $LOCAL");
    TimeZone original = TimeZone.getDefault();
    TimeZone.setDefault(TimeZone.getTimeZone("America/New_York"));
    try {
      var target = db().into(table).bulk(bulk);
      switch (db().family()) {
        case POSTGRES -> target.property("options", "-c TimeZone=Asia/Kolkata");
        case MYSQL -> target.property("sessionVariables", "time_zone='+05:30'");
        case H2 -> target.property("TIME ZONE", "+05:30");
        default -> {}
      }
      // New York skipped this local hour.
      var rejected =
          write(
              target,
              List.of(
                  fields(
                      "moment,wall",
                      Instant.ofEpochSecond(1_710_037_800),
                      LocalDateTime.of(2024, 3, 10, 2, 30))));
      if (db().is(Database.Family.DERBY)) {
        assertThat(rejected)
            .singleElement()
            .asString()
            .contains("Derby would move", "-Duser.timezone=UTC");
        return;
      }
      assertThat(rejected).isEmpty();
    } finally {
      TimeZone.setDefault(original);
    }
    String moment =
        switch (db().family()) {
          case MYSQL, HSQLDB -> "unix_timestamp(moment) = 1710037800";
          case SQLITE -> "unixepoch(moment) = 1710037800";

          default -> "extract(epoch from moment) = 1710037800";
        };
    String wall =
        db().is(Database.Family.SQLITE)
            ? "cast(wall as varchar(30)) like '2024-03-10 02:30:00%'"
            : "wall = timestamp '2024-03-10 02:30:00'";
    assertThat(db().number("select count(*) from " + table + " where " + wall + " and " + moment))
        .isOne();
  }

  /** jqwik cannot share a suite with Jupiter, so the values come from a seeded generator. */
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  default void bulkAndPlainLeaveTheSameTableForAnyValues(long seed) {
    String columns =
        "id int primary key, v $TEXT, big bigint, single $SINGLE, wide double precision, exact numeric(20,6), raw $BYTES, on_day date, wall $LOCAL";
    List<Fields> records = new AnyValues(seed).records(600);
    List<UnaryOperator<Jdbc.Builder<Fields>>> modes =
        List.of(
            it -> it,
            it -> it.upsertOn(),
            it -> it.insertOrIgnoreOn(),
            it -> it.upsertOn().ifNewer("big"));
    for (var mode : modes) {
      String bulk = db().table(columns);
      String plain = db().table(columns);

      var bulkRejects =
          write(mode.apply(db().into(bulk)), records).stream().map(DeadLetter::origin).toList();
      var plainRejects =
          write(mode.apply(db().into(plain).bulk(false)), records).stream()
              .map(DeadLetter::origin)
              .toList();

      String query =
          "select id, v, big, single, wide, exact, "
              + switch (db().family()) {
                case POSTGRES -> "raw";
                case MYSQL -> "hex(raw)";
                case H2 -> "rawtohex(raw)";
                case SQLITE, DUCKDB -> "hex(raw)";
                default -> "raw";
              }
              + ", on_day, wall from ";
      assertThat(db().select(query + bulk + " order by id"))
          .hasSizeGreaterThan(300)
          .isEqualTo(db().select(query + plain + " order by id"));
      assertThat(bulkRejects).containsExactlyInAnyOrderElementsOf(plainRejects);
    }
  }
}
