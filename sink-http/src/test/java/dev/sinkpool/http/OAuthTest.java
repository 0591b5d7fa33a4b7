package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.servers.HttpCollector.Post;
import dev.sinkpool.servers.HttpCollector.Reply;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OAuthTest extends HttpFixture {
  private static final String SECRET = "hunter2 +/:";

  @AutoClose private final HttpCollector api = new HttpCollector();
  @AutoClose private final HttpCollector issuer = new HttpCollector();
  private final List<Post> grants = new CopyOnWriteArrayList<>();
  private final List<String> logins = new CopyOnWriteArrayList<>();

  OAuthTest() throws IOException {
    issue("3600");
    api.answer(this::admit);
  }

  private void issue(String life) {
    issuer.answer(
        post -> {
          grants.add(post);
          return new Reply(
              200,
              quoted(
                  "{'access_token':'sesame"
                      + issuer.requests()
                      + "','token_type':'BEARER','expires_in':"
                      + life
                      + "}"));
        });
  }

  private Reply admit(Post post) {
    logins.add(post.headers().getFirst("Authorization"));
    return Reply.OK;
  }

  private Sink<Fields> sink(String secret, String path) {
    return sink(
        api.url() + path,
        "format = json, concurrency = 4, oauth { token-url = \"%s\", client-id = \"a:b\", client-secret = \"%s\", scope = \"read w&x\" }"
            .formatted(issuer.url(), secret),
        flushing(100));
  }

  @Test
  void theTasksAndSinksOfAJvmShareOneTokenIfTheyKnowTheSecret() {
    IntStream.range(0, 4).parallel().forEach(task -> sink(SECRET, "/" + task % 2).write(rows(10)));

    assertThat(logins).hasSize(40).containsOnly("Bearer sesame1");
    assertThat(grants.get(0).body()).isEqualTo("grant_type=client_credentials&scope=read+w%26x");
    assertThat(grants.get(0).headers().getFirst("Authorization"))
        .isEqualTo(
            "Basic "
                + Base64.getEncoder().encodeToString("a%3Ab:hunter2+%2B%2F%3A".getBytes(UTF_8)));

    sink("another", "/0").write(rows(1));
    assertThat(logins).endsWith("Bearer sesame2");
  }

  @Test
  void aTokenIsRenewedWithoutA401OnceItIsOld() {
    issue("'1'");

    await()
        .until(
            () -> {
              sink(SECRET, "").write(rows(1));
              return logins.contains("Bearer sesame2");
            });

    assertThat(logins).startsWith("Bearer sesame1");
  }

  @Test
  void requestsThatMeetA401TogetherRenewTheTokenOnce() {
    api.answer(
        post ->
            post.headers().getFirst("Authorization").endsWith("1")
                ? new Reply(401, "")
                : admit(post));

    sink(SECRET, "").write(rows(20));

    assertThat(logins).hasSize(20).containsOnly("Bearer sesame2");
  }

  @Test
  void aSecond401StopsTheWriteAndShowsNoToken() {
    api.answer(post -> new Reply(401, "not " + post.headers().get("Authorization")));

    assertThatThrownBy(() -> sink(SECRET, "").write(rows(20)))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("answered 401")
        .hasMessageNotContaining("sesame");
    assertThat(issuer.requests()).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "400 | {'error':'invalid_client','got':'hunter2 +/:','as':'hunter2+%2B%2F%3A'} | invalid_client",
        "302 | `` | answered 302",
        "200 | access_token=sesame | not with JSON",
        "200 | {'token':'sesame'} | not with JSON",
        "200 | {'error':'invalid_client'} | invalid_client",
        "200 | {'access_token':'sesame','token_type':'mac'} | of the type Bearer",
        "200 | {'access_token':'sesame\\n'} | one line"
      })
  void aRefusedGrantStopsTheWriteAndBlamesNoRecord(int status, String body, String message) {
    issuer.answer(post -> new Reply(status, quoted(body)));

    assertThatThrownBy(() -> sink(SECRET, "").write(rows(5)))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining(message)
        .hasMessageNotContainingAny("hunter2", "sesame");
    assertThat(issuer.requests()).isOne();
    assertThat(api.requests()).isZero();
    assertThat(reasons()).isEmpty();
  }
}
