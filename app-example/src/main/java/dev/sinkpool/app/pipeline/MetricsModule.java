package dev.sinkpool.app.pipeline;

import com.google.inject.AbstractModule;
import com.google.inject.Provides;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.spark.MetricsPlugin;
import java.util.HashMap;
import java.util.Map;
import org.apache.spark.SparkConf;

/** Binds the metrics endpoint, if the pipeline has a {@code metrics} block. */
final class MetricsModule extends AbstractModule {
  /** The Spark settings that turn the plugin on; none if it stays off. */
  record Metrics(boolean isOn, Map<String, String> settings) {
    void addTo(SparkConf conf) {
      String plugin = MetricsPlugin.class.getName();
      String others = conf.get("spark.plugins", "");
      if (isOn && !others.contains(plugin)) {
        conf.set("spark.plugins", others.isBlank() ? plugin : others + "," + plugin);
      }
      settings.forEach((key, value) -> conf.setIfMissing("spark.sinkpool.metrics." + key, value));
    }
  }

  @Provides
  Metrics metrics(ConfigBlock pipeline) {
    Map<String, String> settings = new HashMap<>();
    ConfigBlock block = pipeline.block("metrics");
    block.text("host", host -> settings.put("host", host));
    block.text("push-url", url -> settings.put("push-url", url));
    block.integer(
        "port",
        port -> settings.put("port", String.valueOf(Require.between("port", port, 0, 65_535))));
    return new Metrics(pipeline.has("metrics"), settings);
  }
}
