package dev.sinkpool.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.OpenSearchServer;
import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.net.URI;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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
    server.call("PUT", "/closed", "");
    server.call("POST", "/closed/_close", "");
    for (var setUp :
        Map.of(
                "/blocked", "{'settings':{'index.blocks.write':true}}",
                "/routed", "{'mappings':{'_routing':{'required':true}}}",
                "/narrow", "{'settings':{'index.mapping.total_fields.limit':1}}",
                "/aliased-1", "{'aliases':{'alias':{}}}",
                "/aliased-2", "{'aliases':{'alias':{},'routing-alias':{'routing':'1'}}}",
                "/typed",
                    "{'mappings':{'properties':{'id':{'type':'keyword'},'v':{'type':'long'}}}}",
                "/_index_template/streams", "{'index_patterns':['stream*'],'data_stream':{}}")
            .entrySet()) {
      server.call("PUT", setUp.getKey(), quoted(setUp.getValue()));
    }
  }

  private Sink<Fields> into(String path, String settings) {
    return sink(server.url(path), "format = bulk\n" + settings, flushing(20_000));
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
    "/blocked/_bulk, cluster_block",
    "/i/_bulk?refresh=yes, Unknown value for refresh",
    "/routed/_bulk, routing_missing",
    "/narrow/_bulk, Limit of total fields",
    "/alias/_bulk, no write index",
    "/routing-alias/_bulk?routing=2, index routing associated",
    "/stream/_bulk, set action = create"
  })
  void aFaultOfTheTargetIsNotBlamedOnRecords(String path, String message) {
    assertThatThrownBy(() -> into(path, "id = id, accept-on = [400, 404]").write(rows(3)))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining(message);
    assertThat(letters.records()).isEmpty();
  }

  @Test
  void aRefusedValueThatReadsLikeAFaultOfTheTargetIsABadRecord() throws IOException {
    into("/typed/_bulk", "")
        .write(
            List.of(
                row(1, "unrecognized parameter"),
                row(2, "pipeline with id [a]"),
                row("x".repeat(40_000), 3),
                Fields.of(List.of("mixed"), List.of(1, "a")),
                Fields.of(List.of("a", "a.b"), 1, 2),
                row(4, 4)));
    into("/narrow/_bulk", "reject-on = 400").write(rows(1));

    assertThat(server.count("typed")).isOne();
    assertThat(reasons()).hasSize(6);
  }

  @Test
  void eachRecordGoesToTheIndexThatItNames() throws IOException {
    into("/_bulk", "id = id, index = _index")
        .write(
            Stream.of("red", "green", "Capital", "<day-{now/d}>", "", null, "a\"}}\n{")
                .map(index -> Fields.of(List.of("id", "_index"), 1, index))
                .toList());

    assertThat(server.call("GET", "/red/_source/1", "")).isEqualTo("{\"id\":1}");
    assertThat(server.count("green")).isOne();
    assertThat(reasons()).hasSize(5);
  }

  @Test
  void anUpdateMergesIntoADocumentAndOnlyAnUpsertMakesOne() throws IOException {
    server.call("PUT", "/merged/_doc/1", quoted("{'v':0,'ours':true}"));

    into("/merged/_bulk", "id = id, action = update").write(List.of(row(1, 1), row(2, 2)));
    into("/merged/_bulk", "id = id, action = upsert, body = v")
        .write(List.of(row(3, quoted("{'v':\n3}")), row(4, "[]"), row(3, quoted("{'w':3}"))));

    assertThat(server.call("GET", "/merged/_source/1", ""))
        .isEqualTo(quoted("{'v':1,'ours':true,'id':1}"));
    assertThat(server.call("GET", "/merged/_source/3", "")).isEqualTo(quoted("{'v':3,'w':3}"));
    assertThat(server.count("merged")).isEqualTo(2);
    assertThat(reasons())
        .satisfiesExactly(
            reason -> assertThat(reason).contains("document_missing", "action = upsert"),
            reason -> assertThat(reason).contains("x_content_parse_exception"));
  }

  @Test
  void aDataStreamTakesEachIdOnceThoughAnAnswerIsLost() throws IOException {
    List<Fields> events =
        IntStream.range(0, 5)
            .mapToObj(id -> Fields.of(List.of("id", "@timestamp"), id, Instant.EPOCH))
            .toList();
    try (var proxy = new FaultProxy(URI.create(server.url("")).getPort())) {
      proxy.cutReplyTo("@timestamp");

      sink(
              "http://127.0.0.1:" + proxy.port() + "/stream-1/_bulk",
              "format = bulk, id = id, action = create",
              flushing(10))
          .write(events);

      assertThat(proxy.connectionsAccepted()).isEqualTo(2);
    }
    assertThat(server.count("stream-1")).isEqualTo(5);
    assertThat(reasons()).isEmpty();

    into("/stream-1/_bulk", "id = id, action = create, reject-on = 409").write(events);
    assertThat(reasons()).hasSize(5);
  }
}
