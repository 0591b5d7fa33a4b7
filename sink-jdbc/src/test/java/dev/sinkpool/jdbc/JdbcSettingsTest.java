package dev.sinkpool.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.jdbc.internal.connection.JdbcFactory;
import dev.sinkpool.jdbc.internal.destination.Destination;
import dev.sinkpool.jdbc.internal.mapping.Conversions;
import dev.sinkpool.jdbc.internal.mapping.EpochUnit;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.mapping.Rules.UnknownFields;
import java.math.RoundingMode;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JdbcSettingsTest {
  private static final String BASE = "url = \"jdbc:h2:mem:\", table = t, ";

  @Test
  void hasTheDocumentedDefaults() {
    var factory = (JdbcFactory<Fields>) Jdbc.from(ConfigFactory.parseString(BASE)).build();
    var table = (Destination.IntoTable<Fields>) factory.destination();

    assertThat(factory.server().connectTimeout()).hasSeconds(10);
    assertThat(factory.server().writeTimeout()).hasSeconds(60);
    assertThat(table.bulk()).isTrue();
    assertThat(table.rules())
        .isEqualTo(
            new Rules(
                Mode.INSERT,
                List.of(),
                null,
                List.of(),
                List.of(),
                null,
                List.of(),
                UnknownFields.REJECT,
                Map.of(),
                new Conversions(
                    ZoneOffset.UTC,
                    true,
                    RoundingMode.UNNECESSARY,
                    EpochUnit.AUTO,
                    false,
                    null,
                    false,
                    List.of())));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "mode = merge | it must be one of delete, increment, insert,",
        "key = [id] | an insert uses no key",
        "mode = upsert-if-newer | version is missing",
        "version = n | only an upsert compares versions",
        "time-zone = Mars | it must be a zone",
        "write-timeout = 5 | a duration with its unit",
        "blk = false | did you mean bulk?",
      })
  void refusesImpossibleSettings(String settings, String message) {
    assertThatThrownBy(() -> Jdbc.from(ConfigFactory.parseString(BASE + settings)))
        .isInstanceOf(InvalidSettingException.class)
        .hasMessageContaining(message);
  }

  @Test
  void saysWhenNoDriverTakesTheUrl() {
    assertThatThrownBy(Jdbc.into("jdbc:unheard://127.0.0.1/db?password=s3cret", "t").build()::open)
        .isInstanceOf(FatalException.class)
        .hasMessageStartingWith("no JDBC driver accepts jdbc:unheard://127.0.0.1/db;");
  }
}
