package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.testkit.MemorySink;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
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

  List<String> reasons() {
    return letters.records().stream().map(DeadLetter::reason).toList();
  }

  static JsonNode json(String text) {
    try {
      return new ObjectMapper().readTree(text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** JSON, written with single quotes. */
  static String quoted(String text) {
    return text.replace('\'', '"');
  }

  static void sleep(int millis) {
    LockSupport.parkNanos(millis * 1_000_000L);
  }

  /** A record from a change stream. */
  record Change(Fields row, boolean isDeletion, Optional<Fields> before) implements FieldSource {
    @Override
    public List<String> names() {
      return row.names();
    }

    @Override
    public void read(FieldVisitor visitor) {
      row.read(visitor);
    }

    @Override
    public boolean isEvent() {
      return true;
    }

    @Override
    public Optional<byte[]> json() {
      return Optional.of(quoted("{'op':'an event'}").getBytes(UTF_8));
    }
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
