package dev.sinkpool.http;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.SharedClients;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gives one connection's requests their headers, and decides what follows a 401. */
final class Login implements AutoCloseable {
  private static final SharedClients<Grant, Tokens> TOKENS =
      new SharedClients<>(grant -> new Tokens(grant.url()), Tokens::close);

  /** How long a login that has worked may be refused, while its successor is on the way. */
  private static final Duration GRACE = Duration.ofSeconds(30);

  private final HttpFactory target;
  private final Waits waits;
  private final SharedClients.@Nullable Share<Tokens> tokens;
  private boolean wasAdmitted;
  private Instant graceEnds = Instant.MIN;
  private OAuth.@Nullable Token refused;

  private record Grant(Url url, String digest) {}

  /** What a request was sent with. */
  record Sent(Map<String, String> headers, OAuth.@Nullable Token token) {}

  Login(HttpFactory target, Waits waits) {
    this.target = target;
    this.waits = waits;
    OAuth oauth = target.headers().oauth();
    this.tokens = oauth == null ? null : TOKENS.take(new Grant(oauth.tokenUrl(), oauth.digest()));
  }

  /** It waits for an OAuth token, if it needs a new one. */
  Sent next() {
    OAuth oauth = target.headers().oauth();
    if (oauth == null || tokens == null) {
      return new Sent(target.headers().reveal(null), null);
    }
    OAuth.Token token = waits.resultOf(tokens.client().get(oauth, target.timeout()));
    return new Sent(target.headers().reveal(token.value()), token);
  }

  /** Throws if the answer is a 401. */
  void check(Answer answer, Sent sent) {
    if (answer.status() != 401) {
      wasAdmitted |= answer.status() < 429;
      return;
    }
    if (wasAdmitted) {
      wasAdmitted = false;
      graceEnds = Instant.now().plus(GRACE);
    }
    boolean hasAnother = renew(sent);
    throw hasAnother || Instant.now().isBefore(graceEnds)
        ? new TransientException(
            answer + (tokens == null ? "; the secret is read again" : "; the token is renewed"))
        : answer.failure();
  }

  /**
   * Whether the next request will have a login that deserves a try. Of OAuth's tokens, the second
   * does.
   */
  @SuppressWarnings("ReferenceEquality") // A server may hand out the same text again.
  private boolean renew(Sent sent) {
    OAuth.Token token = sent.token();
    if (token == null || tokens == null) {
      return !next().headers().equals(sent.headers());
    }
    tokens.client().discard(token);
    if (refused == null) {
      refused = token;
    }
    return refused == token;
  }

  @Override
  public void close() {
    if (tokens != null) {
      tokens.close();
    }
  }
}
