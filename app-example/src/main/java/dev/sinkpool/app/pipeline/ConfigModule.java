package dev.sinkpool.app.pipeline;

import com.google.inject.AbstractModule;
import com.google.inject.Provides;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.pipeline.PipelineFile;
import jakarta.inject.Singleton;
import java.nio.file.Path;

/**
 * Binds the pipeline file, and its {@code sinkpool} block, from which the other modules read their
 * own.
 */
final class ConfigModule extends AbstractModule {
  private final Path file;

  ConfigModule(Path file) {
    this.file = file;
  }

  @Override
  protected void configure() {
    bind(Path.class).toInstance(file);
  }

  @Provides
  @Singleton
  ConfigBlock block() {
    return PipelineFile.read(file);
  }
}
