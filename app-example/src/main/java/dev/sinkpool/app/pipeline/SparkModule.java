package dev.sinkpool.app.pipeline;

import com.google.inject.AbstractModule;
import com.google.inject.Provides;
import dev.sinkpool.api.config.ConfigBlock;
import jakarta.inject.Singleton;
import java.util.List;
import org.apache.spark.SparkConf;

/** Binds Spark's settings. What spark-submit has set wins over the pipeline file. */
final class SparkModule extends AbstractModule {
  @Provides
  @Singleton
  SparkConf conf(ConfigBlock pipeline, MetricsModule.Metrics metrics) {
    SparkConf conf = new SparkConf();
    for (ConfigBlock layer : List.of(pipeline, ConfigBlock.defaults(SparkModule.class, "app"))) {
      layer.properties(
          "spark",
          (key, value) ->
              conf.setIfMissing(key.startsWith("spark.") ? key : "spark." + key, value));
    }

    if (conf.get("spark.master").startsWith("local")) {
      conf.setIfMissing("spark.driver.host", "127.0.0.1").setIfMissing("spark.ui.enabled", "false");
    }
    metrics.addTo(conf);
    return conf;
  }
}
