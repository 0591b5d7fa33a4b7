package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.servers.HttpCollector.Post;
import dev.sinkpool.servers.HttpCollector.Reply;
import dev.sinkpool.testkit.FaultProxy;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HttpTest extends HttpFixture {
  @AutoClose private final HttpCollector server = new HttpCollector();
  private final List<String> stored = Collections.synchronizedList(new ArrayList<>());

  HttpTest() throws IOException {
    server.answer(this::store);
  }

  private Reply store(Post post) {
    stored.addAll(post.lines());
    return Reply.OK;
  }

  private Sink<Fields> sink(String settings, int flushRecords) {
    return sink(server.url(), settings, flushing(flushRecords));
  }

  @Test
  void sendsTextAsTextInEachFormat() {
    List<Post> posts = new CopyOnWriteArrayList<>();
    server.answer(post -> posts.add(post) ? Reply.OK : null);
    List<Fields> rows = List.of(row(1, "a\n\"é"), row(2, null));

    sink("gzip = true, token = t, headers.X-Team = a b", 10).write(rows);
    sink("format = json-array, user = u, password = é, headers.content-type = x/y", 10).write(rows);

    assertThat(posts)
        .extracting(Post::body)
        .containsExactly(
            "{\"id\":1,\"v\":\"a\\n\\\"é\"}\n{\"id\":2,\"v\":null}\n",
            "[{\"id\":1,\"v\":\"a\\n\\\"é\"},{\"id\":2,\"v\":null}]");
    assertThat(posts)
        .extracting(
            post ->
                post.headers().get("Authorization")
                    + " "
                    + post.headers().get("Content-Type")
                    + " "
                    + post.headers().get("X-Team"))
        .containsExactly("[Bearer t] [application/x-ndjson] [a b]", "[Basic dTrDqQ==] [x/y] null");
  }

  @Test
  void aBusyServerGetsEachRecordOnceAfterTheWaitThatItAsksFor() {
    List<Long> times = new CopyOnWriteArrayList<>();
    server.answer(
        post -> {
          times.add(System.nanoTime());
          return server.requests() % 8 == 0
              ? new Reply(429, "", Map.of("Retry-After", "1"))
              : store(post);
        });
    var meters = new SimpleMeterRegistry();
    Pools.reportTo(meters);

    Sink.of("busy", factory(server.url(), ""), flushing(500).build()).write(rows(5_000));

    assertThat(stored).isEqualTo(lines(rows(5_000)));
    assertThat(Duration.ofNanos(times.get(8) - times.get(7)))
        .isGreaterThanOrEqualTo(Duration.ofSeconds(1));
    assertThat(meters.get("sinkpool.retries").tag("sink", "busy").functionCounter().count())
        .isOne();
    assertThat(meters.get("sinkpool.records.written").tag("sink", "busy").functionCounter().count())
        .isEqualTo(5_000);
    Pools.stopReportingTo(meters);
  }

  @Test
  void aWaitBeyondTheRetriesEndsTheWriteAtOnce() {
    for (String wait :
        List.of(
            "3600",
            "9".repeat(30),
            "Fri, 06 Nov 2071 08:49:37 GMT",
            "Friday, 06-Nov-71 08:49:37 GMT",
            "Fri Nov  6 08:49:37 2071")) {
      server.answer(
          post ->
              new Reply(server.requests() % 2 == 0 ? 503 : 413, "", Map.of("Retry-After", wait)));
      assertThatThrownBy(() -> sink("", 10).write(rows(1)))
          .isInstanceOf(TransientException.class)
          .hasMessageContaining("retry.give-up-after");
    }
    assertThat(server.requests()).isEqualTo(5);
  }

  @Test
  void aWriteThatGivesUpDoesNotStartAgain() {
    server.answer(post -> post.body().contains("\"id\":10,") ? new Reply(503, "") : store(post));

    assertThatThrownBy(
            () ->
                sink(server.url(), "", flushing(10).giveUpAfter(Duration.ofMillis(100)))
                    .write(rows(20)))
        .isInstanceOf(TransientException.class)
        .hasMessageStartingWith("sink api: http://127.0.0.1:")
        .hasMessageContaining("gave up after 100ms");
    assertThat(stored).isEqualTo(lines(rows(10)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "format = json", "body = v"})
  void aDeadLetterShowsWhatWasSentOfAnObjectThatIsReused(String settings) {
    server.answer(post -> post.body().contains("1") ? new Reply(422, "") : store(post));
    Object[] values = new Object[2];
    Fields reused = Fields.of(List.of("id", "v"), values);

    sink(settings, 10)
        .write(
            () ->
                Stream.of(0, 1, 2)
                    .peek(id -> Arrays.fill(values, id))
                    .map(id -> reused)
                    .iterator());

    assertThat(stored).map(line -> line.replaceAll("\\D", "").charAt(0)).containsExactly('0', '2');
    assertThat(letters.records())
        .extracting(DeadLetter::record)
        .containsExactly(row(1, 1).toString());
  }

  @Test
  void twoFieldsOfOneNameAreRefused() {
    List<Fields> rows = List.of(row(0, 0), Fields.of(List.of("v", "v"), 1, 2));

    assertThatThrownBy(() -> sink("", 10).write(rows))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("two fields are named \"v\"");
    assertThat(stored).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void aTokenThatExpiresIsReadAgainAndOnlyItsRequestIsRepeated(
      int refusals, @TempDir Path directory) throws IOException {
    Path file = Files.writeString(directory.resolve("token"), "old\n");
    server.answer(
        post -> {
          if (server.requests() == 2 + refusals) {
            assertThat(directory.resolve("next").toFile().renameTo(file.toFile())).isTrue();
          }
          String valid = server.requests() <= 2 ? "Bearer old" : "Bearer new";
          return post.headers().getFirst("Authorization").equals(valid)
              ? store(post)
              : new Reply(401, "");
        });
    Files.writeString(directory.resolve("next"), "new\n");

    sink("token.file = \"" + file + "\"", 500).write(rows(2_000));

    assertThat(stored).isEqualTo(lines(rows(2_000)));
    assertThat(server.requests()).isEqualTo(4 + refusals);
  }

  @ParameterizedTest
  @CsvSource({
    "207, set results.path",
    "302, no redirect is followed",
    "307, no redirect is followed",
    "401, answered 401",
    "403, answered 403",
    "404, name that status in reject-on"
  })
  void stopsAtOnceWhereNoRecordIsAtFaultAndShowsNoSecret(int status, String message) {
    server.answer(
        post ->
            new Reply(
                status,
                "got " + post.headers().values() + " and in-query",
                Map.of("Location", server.url())));

    assertThatThrownBy(
            () ->
                sink(
                        server.url() + "/in-path?api_key=in-query",
                        "token = in-token, headers.X-Auth = in-header",
                        flushing(10))
                    .write(rows(5)))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("in-");
    assertThat(server.requests()).isOne();
    assertThat(letters.records()).isEmpty();
  }

  @Test
  void masksTheUrlAndSecretsThatAnAnswerQuotesAsJson() {
    server.answer(
        post -> new Reply(403, "/hook/PATHSECRET1?key=QSECRET22 {\"got\":\"SECRET\\/d\\\"e\"}"));

    assertThatThrownBy(
            () ->
                sink(
                        server.url() + "/hook/PATHSECRET1?key=QSECRET22",
                        "token = \"SECRET/d\\\"e\"",
                        flushing(10))
                    .write(rows(1)))
        .hasMessageContaining("/hook/***?key=***")
        .hasMessageNotContaining("SECRET");
  }

  @Test
  void jsonThatWasReadLenientlyIsSentAsOneStrictLine() {
    server.answer(this::store);
    FieldSource read =
        new FieldSource() {
          @Override
          public List<String> names() {
            return List.of();
          }

          @Override
          public void read(FieldVisitor visitor) {}

          @Override
          public Optional<byte[]> json() {
            return Optional.of("{\"a\":NaN,\n\"é\\\"NaN$1\":[-Infinity]}".getBytes(UTF_8));
          }
        };

    sink("", 10).write(List.of(Fields.viewOf(read)));

    assertThat(stored).containsExactly("{\"a\":\"NaN\", \"é\\\"NaN$1\":[\"-Infinity\"]}");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "token = \"a\\r\\nsecret: 1\"",
        "headers.X = \"secret\\n\"",
        "headers.X = secreté"
      })
  void aHeaderThatIsNotOneLineOfAsciiIsNeitherSentNorShown(String settings) {
    assertThatThrownBy(() -> sink(settings, 10).write(rows(1)))
        .hasMessageContaining("one line of printable ASCII")
        .hasMessageNotContaining("secret");
    assertThat(server.requests()).isZero();
  }

  @ParameterizedTest
  @CsvSource({"65536, is too long", "0, did not answer within 1s"})
  void anAnswerWithoutAnEndIsCutOff(int chunk, String message) throws IOException {
    try (var listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      var served =
          CompletableFuture.runAsync(
              () -> answerRawly(listener, "200 OK\r\nContent-Length: 999999999\r\n\r\n[", chunk));
      var sink =
          sink(
              "http://127.0.0.1:" + listener.getLocalPort(),
              "format = bulk, timeout = 1s",
              flushing(10).giveUpAfter(Duration.ZERO));

      assertThatThrownBy(() -> sink.write(rows(1))).hasMessageContaining(message);
      assertThat(served).succeedsWithin(Duration.ofSeconds(10));
    }
  }

  /** Adds chunks of that size without end, and returns once the client has gone. */
  private static void answerRawly(ServerSocket listener, String start, int chunk) {
    try (Socket client = listener.accept()) {
      client.getOutputStream().write(("HTTP/1.1 " + start).getBytes(UTF_8));
      while (chunk > 0) {
        client.getOutputStream().write(" ".repeat(chunk).getBytes(UTF_8));
      }
      client.getInputStream().readAllBytes();
    } catch (IOException gone) {
      // That is the end.
    }
  }

  @Test
  void theSharedClientIsClosedWithThePool() throws IOException {
    try (var proxy = new FaultProxy(server.port())) {
      Sink<Fields> sink = sink("http://127.0.0.1:" + proxy.port(), "", flushing(10));
      try (var first = sink.borrow();
          var second = sink.borrow()) {
        for (Lease<Fields> lease : List.of(first, second)) {
          lease.send(row(1, 1));
          lease.commit();
        }
      }
      assertThat(proxy.connectionsOpen()).isOne();

      Pools.closeAll();

      await().until(() -> proxy.connectionsOpen() == 0);
    }
  }

  @Test
  void wrapsABatchOfTheDefaultSizeUnderAnotherMethod() {
    List<Post> posts = new CopyOnWriteArrayList<>();
    server.answer(post -> posts.add(post) ? Reply.OK : null);

    sink(
            server.url(),
            "format = json-array, method = patch, wrap-in = \"data.re\\\"cords\"",
            SinkSettings.builder())
        .write(rows(101));

    assertThat(posts).extracting(Post::method).containsExactly("PATCH", "PATCH");
    assertThat(posts.get(1).body())
        .isEqualTo(quoted("{'data':{'re\\'cords':[{'id':100,'v':100}]}}"));
  }

  @Test
  void aBodyIsSentAsItIsIfItIsOneJsonValue() {
    List<Object> good = List.of("{\"a\":\r\n1.10}", "[\"é\"]".getBytes(UTF_8), Map.of("b", 2));
    List<Object> bad =
        Arrays.asList(
            null, "", "{},{}", "{}\n{}", "{\"a\":", "{'a':1}", "{\"a\":\"\n\"}", "text", "1]");

    sink("body = v", 20)
        .write(Stream.concat(bad.stream(), good.stream()).map(body -> row(1, body)).toList());

    assertThat(stored).containsExactly("{\"a\":  1.10}", "[\"é\"]", "{\"b\":2}");
    assertThat(reasons()).hasSameSizeAs(bad);
  }

  @ParameterizedTest
  @CsvSource({
    "409, '', 1",
    "409, accept-on = 409, 0",
    "404, 'reject-on = \"[404, 410]\"', 1",
    "400, '', 1"
  })
  void aStatusThatOneRecordCausesStandsForThatRecordAlone(
      int status, String settings, int rejected) {
    server.answer(
        post ->
            post.body().contains("\"id\":3,")
                ? new Reply(
                    status,
                    quoted("{'type':'validation_exception','why':'unrecognized parameter'}"))
                : store(post));

    sink(settings, 10).write(rows(10));

    assertThat(stored).hasSize(9).doesNotHaveDuplicates();
    assertThat(reasons()).hasSize(rejected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "accept-on = 409"})
  void aConflictAfterALostAnswerIsWaitedOut(String settings) {
    Set<String> keys = ConcurrentHashMap.newKeySet();
    server.answer(
        post -> {
          if (keys.add(post.headers().getFirst("Idempotency-Key"))) {
            store(post);
            throw new IllegalStateException("the answer is lost");
          }
          return server.requests() < 4 ? new Reply(409, "under way") : Reply.OK;
        });

    sink(settings, 10).write(rows(10));

    assertThat(stored).isEqualTo(lines(rows(10)));
    assertThat(reasons()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {408, 503, 504})
  void aBatchThatMayBeUnderWayIsNeverHalved(int first) {
    Set<String> keys = ConcurrentHashMap.newKeySet();
    server.answer(
        post -> new Reply(keys.add(post.headers().getFirst("Idempotency-Key")) ? first : 409, ""));

    assertThatThrownBy(
            () ->
                sink(
                        server.url(),
                        "timeout = 300ms",
                        flushing(10).giveUpAfter(Duration.ofMillis(600)))
                    .write(rows(4)))
        .isInstanceOf(TransientException.class);
    assertThat(keys).hasSize(1);
  }

  @Test
  void aConflictThatOutlastsTheTimeoutIsABadRecordThatMayBeStored() {
    server.answer(post -> new Reply(server.requests() == 1 ? 502 : 409, ""));

    sink("timeout = 500ms", 10).write(rows(1));

    assertThat(reasons()).singleElement().asString().contains("may have stored it");
  }

  @Test
  void requestsThatTimeOutGetSmallerIfRecordsCanBeSentTwice() {
    server.answer(
        post -> {
          if (post.lines().size() <= 30) {
            return store(post);
          }
          sleep(5_000);
          return Reply.OK;
        });

    sink("method = put, timeout = 500ms", 100).write(rows(50));

    assertThat(stored).isEqualTo(lines(rows(50)));
  }

  @Test
  void requestsGrowAgainOnceTheyAreQuick() {
    List<Integer> sizes = new CopyOnWriteArrayList<>();
    server.answer(
        post ->
            sizes.add(post.lines().size()) && sizes.size() <= 3 ? new Reply(504, "") : store(post));

    sink("method = put", 128).write(rows(1_000));

    assertThat(stored).isEqualTo(lines(rows(1_000)));
    assertThat(sizes).startsWith(128, 32, 8, 2);
    assertThat(sizes.subList(4, sizes.size())).contains(128);
  }

  @Test
  void aPostThatTimesOutKeepsItsSizeAndItsKey() {
    Set<String> requests = ConcurrentHashMap.newKeySet();
    server.answer(
        post -> {
          requests.add(post.headers().getFirst("Idempotency-Key") + post.body());
          return new Reply(server.requests() == 1 ? 504 : 413, "", Map.of("Retry-After", "0"));
        });

    assertThatThrownBy(
            () ->
                sink(server.url(), "", flushing(10).giveUpAfter(Duration.ofMillis(300)))
                    .write(rows(10)))
        .hasMessageContaining("lower flush.records");
    assertThat(requests).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "204 No Content\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
        "204 No Content\r\nContent-Length: 2\r\n\r\n{}",
        "200 OK\r\nContent-Length: 99\r\n\r\n{"
      })
  void aSuccessWithABrokenBodyIsDeliveredOnce(String answer) throws IOException {
    try (var listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      var served = CompletableFuture.runAsync(() -> answerRawly(listener, answer, 0));

      sink(
              "http://127.0.0.1:" + listener.getLocalPort(),
              "timeout = 1s, token = e",
              flushing(10).giveUpAfter(Duration.ZERO))
          .write(rows(1));

      Pools.closeAll();
      assertThat(served).succeedsWithin(Duration.ofSeconds(10));
    }
  }

  @Test
  void anUntrustedCertificateStopsTheWrite(@TempDir Path directory) throws Exception {
    Path store = directory.resolve("server.p12");
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    new ProcessBuilder(
            keytool,
            "-genkeypair",
            "-keyalg",
            "EC",
            "-dname",
            "CN=localhost",
            "-storepass",
            "secret",
            "-keystore",
            store.toString())
        .start()
        .waitFor();
    var keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(KeyStore.getInstance(store.toFile(), "secret".toCharArray()), "secret".toCharArray());
    var tls = SSLContext.getInstance("TLS");
    tls.init(keys.getKeyManagers(), null, null);
    var secure = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    secure.setHttpsConfigurator(new HttpsConfigurator(tls));
    secure.start();
    try {
      assertThatThrownBy(
              () ->
                  sink("https://127.0.0.1:" + secure.getAddress().getPort(), "", flushing(10))
                      .write(rows(1)))
          .isInstanceOf(FatalException.class)
          .hasMessageContaining("certification path");
    } finally {
      secure.stop(0);
    }
  }
}
