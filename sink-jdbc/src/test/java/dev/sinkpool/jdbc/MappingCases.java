package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.jdbc.Database.Family;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** On every database, the settings that take records as users have them. */
interface MappingCases {
  Database db();

  private Jdbc.Builder<Fields> configured(String table, String settings) {
    return db().withDialect(
            Jdbc.from(
                ConfigFactory.parseString(settings)
                    .withFallback(
                        ConfigFactory.parseMap(Map.of("url", db().url(), "table", table)))));
  }

  @OnBothPaths
  default void anIncrementAddsNumbersAndReplacesTheRest(boolean bulk) {
    String table = db().table("word varchar(9) primary key, n int, seen varchar(9)");
    var target = db().into(table).bulk(bulk).incrementOn();
    String names = "word,n,seen";

    write(
        target,
        List.of(
            fields(names, "a", 1, "first"),
            fields(names, "b", null, "first"),
            fields(names, "a", 2, "second")));
    write(target, List.of(fields(names, "a", null, "third"), fields(names, "b", 5, "third")));

    assertThat(db().rows("select * from " + table + " order by word"))
        .containsExactly("a|3|third", "b|5|third");
  }

  @Test
  default void roundingTakesDecimalPlacesAndNeverAnOverflow() {
    String table = db().table("id int, v numeric(4,2)");
    List<Fields> records =
        List.of(
            fields("id,v", 1, 1.1 + 2.2), fields("id,v", 2, "0.125"), fields("id,v", 3, "99.995"));

    assertThat(write(db().into(table), records))
        .hasSize(3)
        .allMatch(letter -> letter.reason().contains("rounding = half-up"));
    assertThat(write(configured(table, "rounding = half-even"), records))
        .singleElement()
        .satisfies(letter -> assertThat(letter.reason()).contains("out of range"));

    assertThat(db().rows("select v from " + table + " order by id"))
        .map(Double::valueOf)
        .containsExactly(3.3, 0.12);
  }

  @Test
  default void aMisspeltFieldIsRefusedUnlessItIsToBeDiscarded() {
    String table = db().table("id int, item varchar(9)");
    List<Fields> records = List.of(fields("id,itme", 3, "tea"));

    assertThat(write(db().into(table), records)).singleElement().asString().contains("itme");
    assertThat(Logged.during(() -> write(configured(table, "unknown-fields = warn"), records)))
        .contains("its value is discarded");
    assertThat(db().rows("select * from " + table)).containsExactly("3|null");
  }

  @Test
  default void aColumnTakesItsValueFromAPathAndItsTimeByAUnitOrAPattern() {
    String table =
        db().table("id varchar(9), host varchar(9), seen $LOCAL, on_day date, born date");
    var target =
        configured(
            table,
            """
        unknown-fields = reject
        columns { id.from = "_id.$oid", host.from = host.name, seen { from = "@timestamp", epoch-unit = microseconds } }
        columns { on_day.epoch-unit = days, born.pattern = "dd.MM.yyyy" }""");

    assertThat(
            write(
                target,
                List.of(
                    fields(
                        "_id,host,@timestamp,on_day,born",
                        Map.of("$oid", "65e5"),
                        Map.of("name", "web-1"),
                        1709547330123456L,
                        19786,
                        "14.03.2024"))))
        .isEmpty();

    assertThat(db().rows("select * from " + table))
        .containsExactly("65e5|web-1|2024-03-04 10:15:30.123456|2024-03-04|2024-03-14");
  }

  @Test
  default void aStatementsParameterMayBeAPath() {
    String table = db().table("status int");

    write(
        db().withDialect(
                Jdbc.from(
                    ConfigFactory.parseMap(
                        Map.of(
                            "url",
                            db().url(),
                            "mode",
                            "statement",
                            "sql",
                            "insert into " + table + " values (?)",
                            "parameters",
                            "http.status")))),
        List.of(fields("http", Map.of("status", 404))));

    assertThat(db().rows("select * from " + table)).containsExactly("404");
  }

  @Test
  default void aLongAndAFractionOfASecondAreKeptWhole() {
    String table =
        db().table("n " + (db().is(Family.SQLITE) ? "integer" : "bigint") + ", wall $LOCAL");

    write(
        db().into(table), List.of(fields("n,wall", 1709547330123L, "2024-03-04T10:15:30.123456")));

    assertThat(db().rows("select * from " + table))
        .containsExactly("1709547330123|2024-03-04 10:15:30.123456");
  }

  @Test
  @Timeout(60)
  default void twoPartitionsWriteSideBySide() {
    String table = db().table("id int primary key");
    Sink<Fields> sink =
        Sink.of("two", db().into(table).build(), SinkSettings.builder().flushRecords(50).build());

    Stream.of(0, 300)
        .map(
            from ->
                CompletableFuture.runAsync(
                    () ->
                        sink.write(
                            IntStream.range(from, from + 300)
                                .mapToObj(id -> fields("id", id))
                                .toList()),
                    task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);

    assertThat(db().count(table)).isEqualTo(600);
  }
}
