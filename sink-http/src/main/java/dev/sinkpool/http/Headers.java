package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import java.net.URI;
import java.util.Base64;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The user's headers, and the login: a token, or a user and a password. Any value may be a secret.
 */
record Headers(Map<String, Secret> given, @Nullable String user, @Nullable Secret secret)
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
    Map<String, Secret> given = new TreeMap<>();
    ConfigBlock block = settings.block("headers");
    for (String name : block.keys()) {
      if (!name.matches("[\\w!#$%&'*+.^`|~-]+")
          || name.matches(OURS + (secret == null ? "" : "|authorization"))) {
        throw settings.invalid(
            "headers", Text.quote(name) + " is no header's name, or is one that this sink sets");
      }
      block.secret(name, value -> given.put(name, value));
    }
    return new Headers(given, user, secret);
  }

  /** Looks the secrets up, so a token that has been replaced takes effect with the next request. */
  Map<String, String> reveal() {
    Map<String, String> values = new TreeMap<>();
    given.forEach((name, value) -> values.put(name, value.reveal()));
    if (secret != null) {
      values.put(
          "Authorization",
          user == null
              ? "Bearer " + secret.reveal()
              : "Basic "
                  + Base64.getEncoder()
                      .encodeToString((user + ":" + secret.reveal()).getBytes(UTF_8)));
    }
    values.forEach(
        (name, value) -> {
          // The client would print a value that it refuses, and send a '?' for a letter beyond
          // ASCII.
          if (!value.matches("[ -~]*")) {
            throw new FatalException("the header " + name + " must be one line of printable ASCII");
          }
        });
    return values;
  }

  /**
   * What to hide in the answer to a request, which a server may quote as it is or as JSON. Of the
   * URL, plain words and short parts are taken for no secret.
   */
  Redaction redaction(Map<String, String> sent, URI url) {
    Stream<String> ofUrl =
        Stream.of(url.getRawPath(), url.getPath(), url.getRawQuery(), url.getQuery())
            .filter(Objects::nonNull)
            .flatMap(part -> Stream.of(part.split("/|(^|&)[^=&]*=")))
            .filter(part -> part.length() >= 8 && !part.matches("[a-z_-]*"));
    Stream<String> ofHeaders =
        sent.entrySet().stream()
            .filter(
                header ->
                    Redaction.isConfidential(header.getKey())
                        || header.getKey().matches("(?i).*(auth|key|cookie).*"))
            .map(header -> header.getValue().replaceFirst("^\\w+ ", ""));
    return new Redaction(
        Stream.of(ofHeaders, ofUrl, Stream.ofNullable(secret).map(Secret::reveal))
            .flatMap(texts -> texts)
            .flatMap(
                text -> {
                  String inJson = text.replaceAll("[\"\\\\]", "\\\\$0");
                  return Stream.of(text, inJson, inJson.replace("/", "\\/"));
                })
            .toList());
  }
}
