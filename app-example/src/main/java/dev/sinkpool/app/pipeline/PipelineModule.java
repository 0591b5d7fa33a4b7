package dev.sinkpool.app.pipeline;

import com.google.inject.AbstractModule;
import com.google.inject.Guice;
import com.google.inject.Provides;
import com.google.inject.ProvisionException;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.pipeline.Pipeline;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.SparkConf;

/**
 * Binds the sink types and the pipeline. A type that needs injection can be added to those of the
 * class path here.
 */
public final class PipelineModule extends AbstractModule {
  private PipelineModule() {}

  /** Reads and validates a pipeline file, and opens nothing. */
  public static Pipeline load(Path file) {
    try {
      return Guice.createInjector(
              new ConfigModule(file), new SparkModule(), new MetricsModule(), new PipelineModule())
          .getInstance(Pipeline.class);
    } catch (ProvisionException e) {
      throw e.getErrorMessages().iterator().next().getCause()
              instanceof InvalidSettingException invalid
          ? invalid
          : e;
    }
  }

  @Provides
  List<SinkType> types() {
    return SinkType.installed();
  }

  /** The other modules have read their keys by now, so the pipeline can refuse the rest. */
  @Provides
  Pipeline pipeline(ConfigBlock block, Path file, List<SinkType> types, SparkConf conf) {
    return Pipeline.of(block, file, types, conf);
  }
}
