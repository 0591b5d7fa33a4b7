package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.pool.DeadLetter;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The ways in which people spell a time, into PostgreSQL. */
class TimeSpellingsTest {
  private final Database db = Servers.postgres();

  private List<DeadLetter> writeTo(String table, String settings, String value) {
    var target =
        Jdbc.from(
            ConfigFactory.parseString(requireNonNullElse(settings, ""))
                .withFallback(ConfigFactory.parseMap(Map.of("url", db.url(), "table", table))));
    return write(
        target,
        List.of(fields("v", value.matches("[0-9]+(\\.[0-9]+)?") ? new BigDecimal(value) : value)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1709547330000 | | 2024-03-04 10:15:30",
        "1709547330 | epoch-unit = seconds | 2024-03-04 10:15:30",
        "1709547330.25 | epoch-unit = seconds | 2024-03-04 10:15:30.25",
        "1709547330123456 | epoch-unit = microseconds | 2024-03-04 10:15:30.123456",
        "04/Mar/2024:10:15:30 +0000 | | 2024-03-04 10:15:30",
        "Mon, 04 Mar 2024 10:15:30 GMT | | 2024-03-04 10:15:30",
        "Mon Mar  4 11:15:30 +0100 2024 | | 2024-03-04 10:15:30",
        "March 4, 2024 12:15 AM | | 2024-03-04 00:15:00",
        "2024-03-04 10:15:30 +0000 UTC | | 2024-03-04 10:15:30",
        "2024-03-04 11:15:30.5 +0100 CET m=+0.012 | | 2024-03-04 10:15:30.5",
        "2024-03-04 07:15:30 -0300 -03 | | 2024-03-04 10:15:30",
        "Mar 4, 2024, 10:15:30 AM | | 2024-03-04 10:15:30",
        "Mar 4, 2024, 10:15:30\u202FAM | | 2024-03-04 10:15:30",
        "Mon Mar 04 2024 11:15:30 GMT+0100 (Central European Standard Time) | | 2024-03-04 10:15:30",
        "20240304101530 | columns.v.pattern = yyyyMMddHHmmss | 2024-03-04 10:15:30",
        "14 Mar 2024 | | 2024-03-14 00:00:00",
        "14-MAR-2024 | | 2024-03-14 00:00:00",
        "infinity | | infinity",
        "-Infinity | bulk = false | -infinity",
        "03/04/2024 | columns.v.pattern = MM/dd/yyyy | 2024-03-04 00:00:00",
        "20240304 | columns.v.pattern = yyyyMMdd | 2024-03-04 00:00:00"
      })
  void whatCanMeanOnlyOneThingIsRead(String value, String settings, String stored) {
    String table = db.table("v timestamptz");

    assertThat(writeTo(table, settings, value)).isEmpty();
    assertThat(db.rows("select v at time zone 'UTC' from " + table)).containsExactly(stored);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "timestamptz | 1709547330 | | epoch-unit",
        "timestamptz | 1709547330123456 | | epoch-unit",
        "timestamptz | 20240304101530 | | columns.v.pattern or columns.v.epoch-unit",
        "timestamptz | 202403041015 | | columns.v.pattern or columns.v.epoch-unit",
        "timestamptz | 18990304 | | columns.v.pattern or columns.v.epoch-unit",
        "timestamptz | 202403 | | columns.v.pattern or columns.v.epoch-unit",
        "date | 19786 | | columns.v.epoch-unit",
        "date | 03/04/2024 | | columns.v.pattern",
        "date | 14.03.2024 | | columns.v.pattern",
        "date | 14 Mar 24 | | columns.v.pattern",
        "timestamptz | Mon, 04 Mar 2024 10:15:30 CST | | columns.v.pattern",
        "date | 31.04.2024 | columns.v.pattern = dd.MM.yyyy | does not match the pattern",
        "timestamptz | 04.03.2024 10 | columns.v.pattern = dd.MM.yyyy hh | HH the hour"
      })
  void theRestIsRefusedWithTheSettingThatWouldTakeIt(
      String type, String value, String settings, String advice) {
    assertThat(writeTo(db.table("v " + type), settings, value))
        .singleElement()
        .satisfies(letter -> assertThat(letter.reason()).contains(advice));
  }
}
