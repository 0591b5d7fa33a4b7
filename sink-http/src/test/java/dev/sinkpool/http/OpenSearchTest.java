package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.OpenSearchServer;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("interop")
class OpenSearchTest extends HttpFixture {
  @AutoClose private static OpenSearchServer server;

  @BeforeAll
  static void start() throws IOException {
    server = new OpenSearchServer();
  }

  private Sink<Fields> into(String path, String settings) {
    return sink(server.url(path), "format = bulk\n" + settings, flushing(20_000));
  }

  private record Change(Fields row, boolean isDeletion, Optional<Fields> before)
      implements FieldSource {
    @Override
    public List<String> names() {
      return row.names();
    }

    @Override
    public void read(FieldVisitor visitor) {
      row.read(visitor);
    }

    @Override
    public Optional<byte[]> json() {
      return Optional.of("{\"op\":\"an event\"}".getBytes(UTF_8));
    }
  }

  @Test
  void idsStayTextAndTheLastChangeOfEachWins() throws IOException {
    String odd = "\"}}\n{\"delete\":{\"_id\":\"é";

    into("/changes/_bulk", "id = id, gzip = true")
        .write(
            List.of(
                row(odd, 1),
                row("a", 1),
                row("b", 1),
                Fields.viewOf(new Change(row("a", 2), false, Optional.of(row("a", 1)))),
                Fields.viewOf(new Change(row("b", 1), true, Optional.empty())),
                Fields.viewOf(new Change(row("never there", 1), true, Optional.empty())),
                Fields.viewOf(new Change(row("c", 3), false, Optional.of(row("a", 2)))),
                row(null, 1),
                row("x".repeat(513), 1),
                row("d", "no number")));

    assertThat(server.count("changes")).isEqualTo(2);
    assertThat(server.call("GET", "/changes/_source/a", "")).isEqualTo(row("a", 2).toString());
    assertThat(server.call("GET", "/changes/_search", "")).contains("\"_id\":" + JsonText.of(odd));
    assertThat(letters.records())
        .extracting(DeadLetter::reason)
        .satisfiesExactly(
            reason -> assertThat(reason).contains("changes its id"),
            reason -> assertThat(reason).contains("no text or number for its id"),
            reason -> assertThat(reason).contains("512 bytes"),
            reason -> assertThat(reason).contains("mapper_parsing_exception"));
  }

  @Test
  void aRequestThatIsTooLargeIsSplit() throws IOException {
    into("/large/_bulk", "")
        .write(IntStream.range(0, 7_000).mapToObj(id -> row(id, "word ".repeat(200))).toList());

    assertThat(server.count("large")).isEqualTo(7_000);
    assertThat(letters.records()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "/_bulk, index is missing",
    "/a/b/c/d, no handler found",
    "/Capital/_bulk, invalid_index_name",
    "/i/_bulk?nonsense=1, unrecognized parameter",
    "/i/_bulk?pipeline=none, pipeline with id",
    "/i/_bulk?require_alias=true, require_alias",
    "/closed/_bulk, index_closed",
    "/blocked/_bulk, cluster_block"
  })
  void aFaultOfTheTargetIsNotBlamedOnRecords(String path, String message) throws IOException {
    if (path.startsWith("/closed")) {
      server.call("PUT", "/closed", "");
      server.call("POST", "/closed/_close", "");
    } else if (path.startsWith("/blocked")) {
      server.call("PUT", "/blocked", "{\"settings\":{\"index.blocks.write\":true}}");
    }

    assertThatThrownBy(() -> into(path, "").write(rows(3)))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining(message);
    assertThat(letters.records()).isEmpty();
  }
}
