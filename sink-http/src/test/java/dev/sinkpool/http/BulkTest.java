package dev.sinkpool.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.servers.HttpCollector.Reply;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Against an API that keeps the good items of a request, and can be made busy for some. */
class BulkTest extends HttpFixture {
  @AutoClose private final HttpCollector server = new HttpCollector();
  private final List<String> stored = Collections.synchronizedList(new ArrayList<>());

  BulkTest() throws IOException {}

  private void answerEach(Function<String, Integer> statusOfDocument) {
    server.answer(
        post -> {
          List<String> lines = post.lines();
          List<String> items = new ArrayList<>();
          for (int i = 1; i < lines.size(); i += 2) {
            int status = statusOfDocument.apply(lines.get(i));
            if (status == 201) {
              stored.add(lines.get(i));
            }
            items.add("{\"index\":{\"status\":" + status + ",\"error\":\"why\"}}");
          }
          return new Reply(200, "{\"items\":" + items + "}");
        });
  }

  @Test
  void oneRefusedItemOfManyTakesOneRequest() {
    answerEach(document -> document.contains(":777,") ? 400 : 201);

    sink(server.url(), "format = bulk", SinkSettings.builder()).write(rows(20_000));

    assertThat(server.requests()).isOne();
    assertThat(stored).hasSize(19_999).doesNotHaveDuplicates();
    assertThat(letters.records())
        .singleElement()
        .satisfies(
            letter -> {
              assertThat(letter.record()).isEqualTo(row(777, 777).toString());
              assertThat(letter.origin()).isEqualTo("record 778");
            });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void withoutDeadLettersARefusedItemStopsTheWriteAndNothingIsSentAgain(boolean onlyOnce) {
    answerEach(
        document -> document.contains(":7,") && (!onlyOnce || server.requests() == 1) ? 400 : 201);

    assertThatThrownBy(() -> Sink.of("api", factory(server.url(), "format = bulk")).write(rows(10)))
        .isInstanceOf(BadRecordException.class)
        .hasMessageContaining("bad record at record 8");
    assertThat(server.requests()).isOne();
  }

  @Test
  void anAnswerThatAsksForEveryItemAgainEndsItsIdempotencyKey() {
    Set<String> keys = ConcurrentHashMap.newKeySet();
    server.answer(
        post -> {
          keys.add(post.headers().getFirst("Idempotency-Key"));
          return new Reply(
              200, "{\"items\":[{\"index\":{\"status\":" + (keys.size() < 3 ? 429 : 201) + "}}]}");
        });

    sink(server.url(), "format = bulk", flushing(10).giveUpAfter(Duration.ofSeconds(2)))
        .write(rows(1));

    assertThat(server.requests()).isEqualTo(3);
  }

  @Test
  void whatABusyServerTakesIsProgressAndIsNotSentAgain() {
    AtomicInteger lastServed = new AtomicInteger();
    answerEach(document -> lastServed.getAndSet(server.requests()) < server.requests() ? 201 : 429);
    var patience =
        flushing(100).initialBackoff(Duration.ofMillis(20)).giveUpAfter(Duration.ofMillis(100));

    sink(server.url(), "format = bulk", patience).write(rows(30));

    assertThat(stored).isEqualTo(lines(rows(30)));
  }

  @Test
  void anEarlierVersionThatIsSentAgainDoesNotWin() {
    answerEach(document -> server.requests() == 1 && document.contains("old") ? 429 : 201);

    sink(server.url(), "format = bulk, id = id", flushing(10))
        .write(List.of(row(1, "old"), row(2, "other"), row(1, "new")));

    assertThat(stored)
        .isEqualTo(lines(List.of(row(2, "other"), row(1, "new"), row(1, "old"), row(1, "new"))));
  }

  @Test
  void anIdNamedAsTheServersOwnIsLeftOutOfTheDocumentAndAGarbledOneIsRefused() {
    answerEach(document -> 201);

    sink(server.url(), "format = bulk, id = _id", flushing(10))
        .write(Stream.of("a", "a\uFFFD").map(id -> Fields.of(List.of("_id", "v"), id, 1)).toList());

    assertThat(stored).containsExactly("{\"v\":1}");
    assertThat(letters.records()).singleElement().asString().contains("not UTF-8");
  }

  @Test
  void aCallerThatWouldSendEverythingAgainIsStopped() {
    answerEach(document -> document.contains(":1,") ? 400 : 201);
    try (var connection = factory(server.url(), "format = bulk").open()) {
      rows(3).forEach(connection::send);

      assertThatThrownBy(connection::flush)
          .isInstanceOf(FatalException.class)
          .hasMessageContaining("kept part of a flush");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "<html>",
        "{}",
        "{\"items\":[]}",
        "{\"items\":[{}]}",
        "{\"items\":[1]}",
        "{\"items\":{\"a\":{}}}"
      })
  void anAnswerThatDoesNotTellOfEachItemIsNoSuccess(String body) {
    server.answer(post -> new Reply(200, body));

    assertThatThrownBy(() -> sink(server.url(), "format = bulk", flushing(10)).write(rows(1)))
        .isInstanceOf(FatalException.class);
  }

  @Test
  void aDocumentInTheFailureStoreIsABadRecord() {
    server.answer(
        post ->
            new Reply(
                200,
                quoted(
                    "{'items':[{'create':{'status':201,'_index':'.fs-a','failure_store':'used'}}]}")));

    sink(server.url(), "format = bulk", flushing(10)).write(rows(1));

    assertThat(reasons()).singleElement().asString().contains("failure store", ".fs-a");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "accept-on = 409", "reject-on = 409"})
  void aDocumentThatSomebodyElseChangesMeanwhileIsSentAgain(String settings) {
    answerEach(document -> server.requests() == 1 ? 409 : 201);

    sink(server.url(), "format = bulk, id = id\n" + settings, flushing(10)).write(rows(2));

    assertThat(stored).isEqualTo(lines(rows(2)));
  }
}
