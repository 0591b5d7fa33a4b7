package dev.sinkpool.spark.internal.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.UUID;
import org.apache.spark.SparkConf;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MetricsSettingsTest {
  private final SparkConf conf = new SparkConf(false);
  private final MetricsSettings settings = new MetricsSettings(conf);

  @ParameterizedTest
  @ValueSource(strings = {"", "/", "/metrics", "/metrics/ "})
  void takesTheGatewayAsPeopleTypeIt(String end) {
    conf.set("spark.sinkpool.metrics.push-url", " http://push_gateway:9091/prefix" + end);

    assertThat(settings.pushUrl()).hasToString("http://push_gateway:9091/prefix");
    assertThat(settings.serves()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "s3cret:9091",
        "http://me:s3cret@a",
        "http://me:s3c ret@a",
        "http://a?key=s3cret",
        "http://me:1/s3cret@a"
      })
  void refusesAnyOtherWithoutQuotingIt(String url) {
    conf.set("spark.sinkpool.metrics.push-url", url);

    assertThatThrownBy(settings::pushUrl)
        .hasMessageStartingWith("push-url ")
        .hasMessageNotContaining("s3c")
        .hasNoCause();
  }

  @Test
  void aNameThatSparkHasMadeUpIsTheSameInEachRun() {
    conf.setAppName(UUID.randomUUID().toString());
    assertThat(settings.application()).isEqualTo("unnamed");

    conf.set("spark.sinkpool.metrics.application", "orders");
    assertThat(settings.application()).isEqualTo("orders");
  }
}
