package dev.sinkpool.api.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigParseOptions;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.support.Require;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigBlockTest {
  private static ConfigBlock block(String text) {
    return ConfigBlock.of(
        ConfigFactory.parseString(
            text, ConfigParseOptions.defaults().setOriginDescription("pipeline.conf")),
        Path.of("/base"));
  }

  @Test
  void aSettersComplaintGetsKeyFileLineAndValue() {
    ConfigBlock pool = block("pool {\n max-size = 0\n}").block("pool");
    assertThatThrownBy(() -> pool.integer("max-size", size -> Require.atLeast("maxSize", size, 1)))
        .hasMessage("pool.max-size (pipeline.conf:2) is 0; it must be at least 1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"many", "1.5", "99999999999", "[1]", "{ a = 1 }"})
  void refusesWhatIsNotAWholeNumber(String value) {
    assertThatThrownBy(() -> block("size = " + value).integer("size", size -> {}))
        .hasMessageContaining("size (pipeline.conf:1) is")
        .hasMessageContaining("whole number");
  }

  @Test
  void refusesADurationWithoutAUnit() {
    assertThatThrownBy(() -> block("wait = 60").duration("wait", wait -> {}))
        .hasMessageContaining("with its unit");
  }

  @Test
  void suggestsTheNearestKey() {
    ConfigBlock root = block("pool { max-szie = 4 }");
    root.block("pool").integer("max-size", size -> {});
    assertThatThrownBy(root::rejectUnknownKeys)
        .hasMessage(
            "pool.max-szie (pipeline.conf:1) is 4, but is not a known key; did you mean max-size?");
  }

  @Test
  void pointsFromAMissingKeyToItsMisspelling() {
    assertThatThrownBy(() -> block("\ntabel = t").text("table"))
        .hasMessage(
            "tabel (pipeline.conf:2) is \"t\", but is not a known key; did you mean table?");
  }

  @ParameterizedTest
  @ValueSource(strings = {"pasword = hunter2", "credentials = hunter2", "password = [hunter2]"})
  void neverShowsWhatMayBeAPassword(String line) {
    ConfigBlock root = block(line);
    assertThatThrownBy(
            () -> {
              root.secret("password", secret -> {});
              root.rejectUnknownKeys();
            })
        .isInstanceOf(InvalidSettingException.class)
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aSecretCanNameAFile(@TempDir Path directory) throws IOException {
    Files.writeString(directory.resolve("pw"), "hunter2\r\n");
    List<Secret> secrets = new ArrayList<>();
    ConfigBlock.of(ConfigFactory.parseString("password { file = pw }"), directory)
        .secret("password", secrets::add);
    assertThat(secrets.get(0).reveal()).isEqualTo("hunter2");
    assertThat(secrets.get(0)).hasToString("***");
  }

  @Test
  void anOptionalSettingIsOneExpressionAndIsStillChecked() {
    ConfigBlock block =
        ConfigBlock.of(ConfigFactory.parseString("timeout = 5s, token = t, bare = 5"), Path.of(""));

    assertThat(block.optional().duration("timeout")).contains(Duration.ofSeconds(5));
    assertThat(block.optional().secret("token").map(Secret::reveal)).contains("t");
    assertThat(block.optional().secret("password")).isEmpty();
    assertThatThrownBy(() -> block.optional().duration("bare"))
        .hasMessageContaining("a duration with its unit");
    block.rejectUnknownKeys();
  }
}
