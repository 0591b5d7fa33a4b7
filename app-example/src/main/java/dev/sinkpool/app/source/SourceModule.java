package dev.sinkpool.app.source;

import com.google.inject.AbstractModule;
import com.google.inject.Provides;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.app.config.AppSettings;
import dev.sinkpool.app.sinks.Output;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Binds the source that the pipeline names. */
public final class SourceModule extends AbstractModule {
  @Provides
  @Singleton
  Source source(ConfigBlock pipeline, AppSettings settings, List<Output> outputs) {
    ConfigBlock block = pipeline.require("source").block("source");
    Map<String, Supplier<Source>> types =
        Map.of(
            "files", () -> new FilesSource(block, settings),
            "kafka", () -> new KafkaSource(block, settings),
            "socket", () -> new SocketSource(block));
    Source source = block.choice("type", types).get();
    for (Output output : outputs) {
      if (output.isExactlyOnce() && !source.canReplay()) {
        throw pipeline
            .block("sinks")
            .block(output.name())
            .invalid(
                "guarantee",
                "that cannot hold, since a " + block.text("type") + " source cannot replay");
      }
    }
    return source;
  }
}
