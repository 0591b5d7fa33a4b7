package dev.sinkpool.http;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.testkit.MemorySink;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;

/** Numbered records, and HTTP sinks with dead letters. */
abstract class HttpFixture {
  @AutoClose final MemorySink<DeadLetter> letters = new MemorySink<>();

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  static ConnectionFactory<Fields> factory(String url, String settings) {
    return Http.from(
        ConfigFactory.parseString(settings)
            .withFallback(ConfigFactory.parseMap(Map.of("url", url))));
  }

  static SinkSettings.Builder flushing(int records) {
    return SinkSettings.builder()
        .flushRecords(records)
        .initialBackoff(Duration.ofMillis(1))
        .maxBackoff(Duration.ofMillis(20))
        .giveUpAfter(Duration.ofSeconds(20));
  }

  Sink<Fields> sink(String url, String settings, SinkSettings.Builder common) {
    return Sink.of("api", factory(url, settings), common.build())
        .withDeadLetters(Sink.of("letters", letters));
  }

  static Fields row(Object id, Object value) {
    return Fields.of(List.of("id", "v"), id, value);
  }

  static List<Fields> rows(int count) {
    return IntStream.range(0, count).mapToObj(id -> row(id, id)).toList();
  }

  static List<String> lines(List<Fields> rows) {
    return rows.stream().map(Fields::toString).toList();
  }
}
