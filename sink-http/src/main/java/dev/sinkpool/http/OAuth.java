package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The client credentials grant of RFC 6749, section 4.4. */
record OAuth(Url tokenUrl, String clientId, Secret clientSecret, @Nullable String scope)
    implements Serializable {
  static OAuth from(ConfigBlock settings) {
    Url url = Url.from(settings, "token-url");
    if (url.hasFields()) {
      throw settings.invalid("token-url", "it must hold no {field}");
    }
    return new OAuth(
        url,
        settings.text("client-id"),
        settings.require("client-secret").optional().secret("client-secret").orElseThrow(),
        settings.optional().text("scope").orElse(null));
  }

  /** Equal for the settings that may share a token. */
  String digest() {
    return Text.digest(
        JsonText.of(Arrays.asList(tokenUrl.template(), clientId, clientSecret.reveal(), scope)));
  }

  /** Asks for a token. The result fails with a {@link SinkException} that blames no record. */
  CompletableFuture<Token> fetch(Client client, Duration timeout) {
    String secret = clientSecret.reveal();
    String login = Headers.basic(encoded(clientId), encoded(secret)); // Section 2.3.1
    String form =
        "grant_type=client_credentials" + (scope == null ? "" : "&scope=" + encoded(scope));
    var request =
        HttpRequest.newBuilder(tokenUrl.sample())
            .header("Authorization", login)
            .header("Accept", "application/json")
            .header("Content-Type", "application/x-www-form-urlencoded")
            .POST(HttpRequest.BodyPublishers.ofString(form));
    List<String> secrets = List.of(secret, encoded(secret), login.substring("Basic ".length()));
    Instant asked = Instant.now();
    return client
        .send(request.build(), timeout, 1 << 20, text -> tokenUrl.mask(text, secrets.stream()))
        .thenApply(answer -> tokenIn(answer, asked));
  }

  private static Token tokenIn(Answer answer, Instant asked) {
    if (answer.status() / 100 != 2) {
      String message = "cannot get an OAuth token: " + answer;
      throw answer.canPass()
          ? answer.failure().reworded(message, null)
          : new FatalException(message);
    }
    JsonNode json = answer.json();
    String token = json.path("access_token").asText("");
    if (token.isEmpty() || !json.path("token_type").asText("bearer").equalsIgnoreCase("bearer")) {
      // The body may hold a token all the same, so it is not shown.
      throw new FatalException(
          "cannot get an OAuth token: "
              + answer.server()
              + " answered "
              + answer.status()
              + ", but not with JSON that has an access_token of the type Bearer"
              + (json.has("error")
                  ? "; its error is " + answer.mask().apply(json.path("error").toString())
                  : ""));
    }
    double seconds = json.path("expires_in").asDouble();
    return new Token(token, seconds > 0 ? asked.plusMillis((long) (seconds * 800)) : Instant.MAX);
  }

  private static String encoded(String text) {
    return URLEncoder.encode(text, UTF_8);
  }

  /**
   * An access token.
   *
   * @param renewAt after four fifths of its life
   */
  record Token(String value, Instant renewAt) {
    @Override
    public String toString() {
      return "***";
    }
  }
}
