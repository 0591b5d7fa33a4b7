package dev.sinkpool.spark.internal.metrics;

import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.SparkConf;
import scala.Tuple2;

/** The settings of Spark that begin with {@code spark.sinkpool.metrics}. A wrong one throws. */
record MetricsSettings(SparkConf conf) {
  static final String PREFIX = "spark.sinkpool.metrics.";

  private static final Set<String> KEYS =
      Set.of(
          "push-url",
          "push-user",
          "push-password",
          "application",
          "overdue-after",
          "host",
          "port",
          "interval",
          "stream-ends");

  List<String> unknownKeys() {
    return Stream.of(conf.getAllWithPrefix(PREFIX))
        .map(Tuple2::_1)
        .filter(key -> !KEYS.contains(key))
        .map(PREFIX::concat)
        .toList();
  }

  /** How often executors report. */
  Duration interval() {
    return Duration.ofMillis(Math.max(100, conf.getTimeAsMs(PREFIX + "interval", "2s")));
  }

  /** Zero for never. The default suits a job that runs each day. */
  Duration overdueAfter() {
    return Duration.ofSeconds(conf.getTimeAsSeconds(PREFIX + "overdue-after", "26h"));
  }

  boolean pushes() {
    return !text("push-url").isEmpty();
  }

  /** An application that is both pushed and scraped shows twice, so that has to be asked for. */
  boolean serves() {
    return !pushes() || conf.contains(PREFIX + "port") || conf.contains(PREFIX + "host");
  }

  String host() {
    return conf.get(PREFIX + "host", "127.0.0.1");
  }

  int port() {
    return conf.getInt(PREFIX + "port", 9464);
  }

  /** The errors do not quote it, since it may hold a password. */
  URI pushUrl() {
    String form = "push-url must look like http://localhost:9091";
    URI url;
    try {
      url = new URI(text("push-url").replaceFirst("(/metrics)?/*$", ""));
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException(form);
    }
    if (!String.valueOf(url.getScheme()).matches("(?i)https?")
        || url.getRawAuthority() == null
        || url.getRawQuery() != null
        || url.getRawFragment() != null) {
      throw new IllegalArgumentException(form);
    }
    if (url.toString().contains("@")) {
      throw new IllegalArgumentException(
          "push-url has a login, which Spark's UI shows; set push-user and push-password, which it hides");
    }
    return url;
  }

  /**
   * The name under which it pushes. Where an application has none, Spark makes one up for each run.
   */
  String application() {
    String name = text("application");
    name = name.isEmpty() ? conf.get("spark.app.name", "").strip() : name;
    return name.matches("\\.*|[-\\p{XDigit}]{36}") ? "unnamed" : name;
  }

  String pushUser() {
    return text("push-user");
  }

  String pushPassword() {
    return conf.get(PREFIX + "push-password", "");
  }

  private String text(String key) {
    return conf.get(PREFIX + key, "").strip();
  }
}
