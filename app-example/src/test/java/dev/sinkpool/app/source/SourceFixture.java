package dev.sinkpool.app.source;

import com.google.inject.Guice;
import com.google.inject.Injector;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.app.config.AppSettings;
import dev.sinkpool.app.config.ConfigModule;
import dev.sinkpool.app.input.JsonRecord;
import dev.sinkpool.app.sinks.Output;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.spark.Delivery;
import dev.sinkpool.testkit.MemorySink;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.spark.SparkConf;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Drives a source by hand, batch by batch, into sinks that keep each record's JSON in memory. */
abstract class SourceFixture {
  @AutoClose static JavaStreamingContext spark;
  @TempDir Path directory;
  @AutoClose final MemorySink<JsonRecord> memory = new MemorySink<>();
  @AutoClose final MemorySink<DeadLetter> letters = new MemorySink<>();

  @BeforeAll
  static void startSpark() {
    spark =
        new JavaStreamingContext(
            new SparkConf()
                .setMaster("local[2]")
                .setAppName("test")
                .set("spark.ui.enabled", "false"),
            Durations.seconds(1));
  }

  /** The sink reads each record as a transport would, so that a broken one is rejected. */
  Output output(String name, MemorySink<JsonRecord> target, Guarantee guarantee) {
    Sink<JsonRecord> sink =
        Sink.of(
                name,
                new Parsing(target),
                SinkSettings.builder().guarantee(guarantee).giveUpAfter(Duration.ZERO).build())
            .withDeadLetters(Sink.of("letters", letters));
    return new Output(sink, Delivery.to(sink), "");
  }

  Source.Feed open(String source, boolean once, Output... outputs) throws IOException {
    Path file =
        Files.writeString(
            directory.resolve("pipeline.conf"),
            "sinkpool { state-dir = state, source { " + source + " } }");
    Injector injector = Guice.createInjector(new ConfigModule(file));
    Source opened =
        new SourceModule()
            .source(
                injector.getInstance(ConfigBlock.class),
                injector.getInstance(AppSettings.class),
                List.of(outputs));
    return opened.open(spark, new Outputs(List.of(outputs), System.out), once);
  }

  /** What {@code run --once} does. */
  void runOnce(String source, Output... outputs) throws IOException {
    try (var feed =
        open(
            source,
            true,
            outputs.length > 0
                ? outputs
                : new Output[] {output("memory", memory, Guarantee.AT_LEAST_ONCE)})) {
      while (!feed.deliver()) {
        Thread.onSpinWait();
      }
    }
  }

  static List<String> texts(MemorySink<JsonRecord> sink) {
    return sink.records().stream().map(record -> record.fields().toString()).toList();
  }

  private record Parsing(MemorySink<JsonRecord> target)
      implements LedgerConnectionFactory<JsonRecord> {
    @Override
    @SuppressWarnings("unchecked")
    public LedgerConnection<JsonRecord> open() {
      LedgerConnection<JsonRecord> connection = target.open();
      return (LedgerConnection<JsonRecord>)
          Proxy.newProxyInstance(
              getClass().getClassLoader(),
              new Class<?>[] {LedgerConnection.class},
              (proxy, method, arguments) -> {
                if (method.getName().equals("send")) {
                  var unused = ((JsonRecord) arguments[0]).fields();
                }
                try {
                  return method.invoke(connection, arguments);
                } catch (InvocationTargetException e) {
                  throw e.getCause();
                }
              });
    }
  }
}
