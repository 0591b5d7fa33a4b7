package dev.sinkpool.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.servers.HttpCollector.Post;
import dev.sinkpool.servers.HttpCollector.Reply;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The format json. */
class OneByOneTest extends HttpFixture {
  @AutoClose private final HttpCollector server = new HttpCollector();
  private final List<Post> posts = new CopyOnWriteArrayList<>();

  OneByOneTest() throws IOException {
    server.answer(this::store);
  }

  private Reply store(Post post) {
    posts.add(post);
    return Reply.OK;
  }

  private Sink<Fields> to(String path, String settings) {
    return sink(server.url() + path, "format = json\n" + settings, flushing(100));
  }

  @Test
  void aValueStaysWithinItsSegmentOrParameter() {
    String odd = "../a b+?c=d&e#f;g%2F@$1\\é😭*";
    String encoded = "..%2Fa%20b%2B%3Fc%3Dd%26e%23f%3Bg%252F%40%241%5C%C3%A9%F0%9F%98%AD%2A";

    to("/{id}/notes?key=1&v={v}", "method = patch, wrap-in = note")
        .write(List.of(row(odd, odd), row(7, new BigDecimal("1E+3"))));

    assertThat(posts)
        .extracting(post -> post.method() + " " + post.uri())
        .containsExactly(
            "PATCH /records/" + encoded + "/notes?key=1&v=" + encoded,
            "PATCH /records/7/notes?key=1&v=1000");
    assertThat(posts.get(1).body()).isEqualTo(quoted("{'note':{'id':7,'v':1000}}"));
  }

  @Test
  void aFloatingNumberHasPlainDigits() {
    to("/{id}", "")
        .write(Stream.of(7.0, 12_345_678.0, 100f, 0.00001, -0.0).map(id -> row(id, 1)).toList());

    assertThat(posts)
        .extracting(post -> post.uri().getPath().replace("/records/", ""))
        .containsExactly("7", "12345678", "100", "0.00001", "0");
  }

  @Test
  void aValueThatNamesNothingIsABadRecord() {
    List<Object> ids =
        Arrays.asList(
            null,
            "",
            ".",
            "..",
            "a\uD800",
            "a\uFFFD",
            List.of(1),
            new byte[1],
            Double.NaN,
            1e17,
            1e8f,
            Double.POSITIVE_INFINITY);

    to("/{id}", "method = delete").write(ids.stream().map(id -> row(id, 1)).toList());

    assertThat(posts).isEmpty();
    assertThat(reasons()).hasSameSizeAs(ids);
  }

  @Test
  void aBareKeyFillsOneFieldOfAUrlButNotTwo() {
    var tombstone =
        List.of(Fields.viewOf(new Change(Fields.of(List.of(""), 7), true, Optional.empty())));

    to("/{id}", "method = delete").write(tombstone);
    to("/{tenant}/{id}", "method = delete").write(tombstone);

    assertThat(posts).extracting(post -> post.uri().toString()).containsExactly("/records/7");
    assertThat(reasons()).hasSize(1);
  }

  @Test
  void onlyTheDeletionsOfAChangeStreamLeadToADelete() {
    to("/{id}", "method = delete")
        .write(
            Stream.of(true, false)
                .map(isGone -> Fields.viewOf(new Change(row(isGone, 1), isGone, Optional.empty())))
                .toList());

    assertThat(posts).extracting(post -> post.uri().toString()).containsExactly("/records/true");
    assertThat(reasons()).hasSize(1);
  }

  @Test
  void aDeleteHasNoBody() {
    server.answer(post -> posts.add(post) ? new Reply(404, "") : null);

    to("/{id}", "method = delete, gzip = true, accept-on = 404").write(rows(1));

    assertThat(posts.get(0).body()).isEmpty();
    assertThat(posts.get(0).headers().keySet()).doesNotContain("Content-type", "Content-encoding");
  }

  @Test
  void aChangeGoesToItsUrlAsItsRowAndOneThatCannotIsABadRecord() {
    to("/{id}", "method = put")
        .write(
            Stream.of(
                    new Change(row(1, 2), false, Optional.of(row(1, 1))),
                    new Change(row(2, 2), false, Optional.of(row(1, 2))),
                    new Change(row(1, 2), true, Optional.empty()))
                .map(Fields::viewOf)
                .toList());

    assertThat(posts).extracting(Post::body).containsExactly(row(1, 2).toString());
    assertThat(reasons()).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({"'', post, 4", "/{id}, post, 4", "/{id}, put, 4", "'', put, 1"})
  void asManyAreUnderWayAsAreAllowedButOneForEachUrlThatNamesSomething(
      String path, String method, int expected) {
    AtomicInteger underWay = new AtomicInteger();
    AtomicInteger most = new AtomicInteger();
    server.answer(
        post -> {
          most.accumulateAndGet(underWay.incrementAndGet(), Math::max);
          await()
              .pollInSameThread()
              .pollDelay(Duration.ofMillis(10))
              .pollInterval(Duration.ofMillis(10))
              .until(() -> most.get() >= expected);
          underWay.decrementAndGet();
          return store(post);
        });

    to(path, "concurrency = 4, method = " + method).write(rows(20));

    assertThat(most).hasValue(expected);
    assertThat(posts).hasSize(20);
  }

  @Test
  void aWaitThatOneRequestIsToldHoldsForTheOthersAndForOtherTasks() {
    server.answer(
        post ->
            server.requests() == 1
                ? new Reply(429, "", Map.of("Retry-After", "3600"))
                : store(post));
    var factory = factory(server.url() + "/{id}", "format = json, concurrency = 4");
    try (var first = factory.open();
        var second = factory.open()) {
      first.send(row(0, 0));
      assertThatThrownBy(first::flush).isInstanceOf(TransientException.class);
      rows(10).forEach(second::send);

      assertThatThrownBy(second::flush)
          .isInstanceOfSatisfying(
              TransientException.class,
              setback -> assertThat(setback.retryAfter()).isGreaterThan(Duration.ofMinutes(59)));
    }
    assertThat(server.requests()).isOne();
  }

  @Test
  void aServerInTroubleGetsNoMoreRequestsThanAreUnderWay() {
    server.answer(post -> new Reply(500, ""));

    assertThatThrownBy(
            () ->
                sink(
                        server.url(),
                        "format = json, concurrency = 4",
                        flushing(100).giveUpAfter(Duration.ZERO))
                    .write(rows(100)))
        .isInstanceOf(TransientException.class);
    assertThat(server.requests()).isEqualTo(4);
  }

  @Test
  void aTimeoutOfOneRecordAsksForNoSmallerFlushes() {
    server.answer(post -> new Reply(504, ""));
    try (var connection = factory(server.url() + "/{id}", "format = json, method = put").open()) {
      connection.send(row(0, 0));

      assertThatThrownBy(connection::flush)
          .isInstanceOfSatisfying(
              TransientException.class,
              setback -> assertThat(setback.reason()).isNotEqualTo(SinkException.Reason.TIMED_OUT));
    }
  }

  @Test
  void requestsThatAreRepeatedCountTowardsTheRate() {
    Set<String> seen = ConcurrentHashMap.newKeySet();
    server.answer(post -> seen.add(post.body()) ? new Reply(503, "") : store(post));
    long start = System.nanoTime();

    sink(server.url(), "format = json, concurrency = 8", flushing(100).rateRecords(40))
        .write(rows(20));

    assertThat(posts).hasSize(20);
    // The last four of 40 requests may start once the others have had their time.
    assertThat(Duration.ofNanos(System.nanoTime() - start))
        .isGreaterThanOrEqualTo(Duration.ofMillis(900));
  }

  @Test
  void cancellingEndsTheWaitForAnswers() {
    try (var connection = factory(server.url(), "format = json, concurrency = 2").open()) {
      server.answer(
          post -> {
            connection.cancel();
            sleep(60_000);
            return Reply.OK;
          });
      rows(10).forEach(connection::send);

      assertThatThrownBy(connection::flush).hasMessageContaining("cancelled");
    }
  }
}
