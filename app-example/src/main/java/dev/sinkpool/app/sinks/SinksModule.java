package dev.sinkpool.app.sinks;

import static java.util.Objects.requireNonNull;

import com.google.inject.AbstractModule;
import com.google.inject.Provides;
import com.google.inject.multibindings.MapBinder;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.app.config.AppSettings;
import dev.sinkpool.app.input.JsonRecord;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.spark.Delivery;
import jakarta.inject.Singleton;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;

/** Binds the sink types, and the pipeline's outputs. */
public final class SinksModule extends AbstractModule {
  private static final String DEAD_LETTERS = "dead-letters";

  private enum WriteFrom {
    EXECUTORS,
    DRIVER
  }

  @Override
  protected void configure() {
    var types = MapBinder.newMapBinder(binder(), String.class, SinkType.class);
    types.addBinding("jdbc").to(JdbcType.class); // needs: jdbc
    types.addBinding("tcp").to(TcpType.class); // needs: tcp
    types.addBinding("hbase").to(HBaseType.class); // needs: hbase
    // bin/new-sink adds a binding above this line.
  }

  @Provides
  @Singleton
  List<Output> outputs(ConfigBlock pipeline, AppSettings settings, Map<String, SinkType> types) {
    ConfigBlock sinks = pipeline.require("sinks").block("sinks");
    if (sinks.keys().isEmpty()) {
      throw pipeline.invalid("sinks", "it names no sink, so the stream would have no output");
    }
    if (sinks.keys().contains(DEAD_LETTERS)) {
      throw sinks.invalid(DEAD_LETTERS, "that name is taken by the sink for dead-letter-dir");
    }
    Optional<Sink<DeadLetter>> deadLetters =
        settings.deadLetterDirectory().map(SinksModule::deadLettersIn);
    return sinks.keys().stream()
        .map(name -> output(name, sinks.block(name), types, deadLetters))
        .toList();
  }

  private static Output output(
      String name,
      ConfigBlock block,
      Map<String, SinkType> types,
      Optional<Sink<DeadLetter>> deadLetters) {
    var factory = block.choice("type", types).create(block);
    SinkSettings settings = SinkSettings.from(block);
    Sink<JsonRecord> bare = block.checked(() -> Sink.of(name, factory, settings));
    Sink<JsonRecord> sink = deadLetters.map(bare::withDeadLetters).orElse(bare);
    var delivery = new AtomicReference<>(Delivery.to(sink));
    block.choice(
        "write-from",
        WriteFrom.class,
        where -> delivery.updateAndGet(it -> where == WriteFrom.DRIVER ? it.fromDriver() : it));
    return new Output(
        sink,
        requireNonNull(delivery.get()),
        block.keys().contains("sql") ? block.text("sql") : "");
  }

  /** A file costs nothing to open, so no task should have to wait for one. */
  private static Sink<DeadLetter> deadLettersIn(Path directory) {
    return Sink.of(
        DEAD_LETTERS,
        new DeadLetterFiles(directory.toUri()),
        SinkSettings.builder().maxSize(1_024).build());
  }
}
