package dev.sinkpool.app.config;

import com.google.inject.AbstractModule;
import com.google.inject.Provides;
import dev.sinkpool.api.config.ConfigBlock;
import jakarta.inject.Singleton;
import java.nio.file.Path;

/**
 * Binds the pipeline file's {@code sinkpool} block, from which the other modules read their own.
 */
public final class ConfigModule extends AbstractModule {
  private final Path file;

  public ConfigModule(Path file) {
    this.file = file;
  }

  @Provides
  @Singleton
  ConfigBlock pipeline() {
    return PipelineFile.read(file);
  }

  @Provides
  @Singleton
  AppSettings settings(ConfigBlock pipeline) {
    return new AppSettings(pipeline, file);
  }
}
