package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The user's headers, and the login: a token, a user and a password, or OAuth. Any value may be a
 * secret.
 */
record Headers(
    Map<String, Secret> given,
    @Nullable String user,
    @Nullable Secret secret,
    @Nullable OAuth oauth)
    implements Serializable {
  private static final String OURS =
      "(?i)idempotency-key|content-(length|encoding)|transfer-encoding|connection|expect|host|upgrade";

  static Headers from(ConfigBlock settings) {
    Optional<Secret> token = settings.optional().secret("token");
    Optional<Secret> password = settings.optional().secret("password");
    String user =
        password.isPresent() || settings.has("user")
            ? settings.require("password").text("user")
            : null;
    if (user != null && (token.isPresent() || user.contains(":"))) {
      throw settings.invalid("user", "it must hold no colon, and not stand beside a token");
    }
    Secret secret = token.or(() -> password).orElse(null);
    OAuth oauth = settings.has("oauth") ? OAuth.from(settings.block("oauth")) : null;
    if (oauth != null && secret != null) {
      throw settings.invalid(user == null ? "token" : "user", "it must not stand beside oauth");
    }
    Map<String, Secret> given = new TreeMap<>();
    ConfigBlock block = settings.block("headers");
    for (String name : block.keys()) {
      if (!name.matches("[\\w!#$%&'*+.^`|~-]+")
          || name.matches(OURS + (secret == null && oauth == null ? "" : "|authorization"))) {
        throw settings.invalid(
            "headers", Text.quote(name) + " is no header's name, or is one that this sink sets");
      }
      block.secret(name, value -> given.put(name, value));
    }
    return new Headers(given, user, secret, oauth);
  }

  /** Looks the secrets up, so a token that has been replaced takes effect with the next request. */
  Map<String, String> reveal(@Nullable String oauthToken) {
    Map<String, String> values = new TreeMap<>();
    given.forEach((name, value) -> values.put(name, value.reveal()));
    String login = secret == null ? oauthToken : secret.reveal();
    if (login != null) {
      values.put("Authorization", user == null ? "Bearer " + login : basic(user, login));
    }
    values.forEach(
        (name, value) -> {
          // The client would print a value that it refuses, and send a '?' for a letter beyond
          // ASCII.
          if (!value.chars().allMatch(c -> c >= ' ' && c <= '~')) {
            throw new FatalException("the header " + name + " must be one line of printable ASCII");
          }
        });
    return values;
  }

  static String basic(String user, String password) {
    return "Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
  }

  /** The secrets among the headers of a request. */
  Stream<String> secretsIn(Map<String, String> sent) {
    Stream<String> ofHeaders =
        sent.entrySet().stream()
            .filter(
                header ->
                    Redaction.isConfidential(header.getKey())
                        || header.getKey().matches("(?i).*(auth|key|cookie).*"))
            .map(header -> header.getValue().replaceFirst("^\\w+ ", ""));
    return Stream.concat(ofHeaders, Stream.ofNullable(secret).map(Secret::reveal));
  }
}
