package dev.sinkpool.http;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The OAuth token that the connections of a JVM share. One request renews it for all. Thread-safe.
 */
final class Tokens {
  private final Client client;
  private @Nullable CompletableFuture<OAuth.Token> current;

  Tokens(Url tokenUrl) {
    this.client = new Client(tokenUrl);
  }

  /** The token, or the request for one that is under way. */
  synchronized CompletableFuture<OAuth.Token> get(OAuth oauth, Duration timeout) {
    if (current == null
        || current.isCompletedExceptionally()
        || holds(token -> Instant.now().isAfter(token.renewAt()))) {
      current = oauth.fetch(client, timeout);
    }
    return current;
  }

  /** Gives up a token that has been refused, unless it has a successor already. */
  @SuppressWarnings("ReferenceEquality") // A server may hand out the same text again.
  synchronized void discard(OAuth.Token refused) {
    if (holds(token -> token == refused)) {
      current = null;
    }
  }

  private boolean holds(Predicate<OAuth.Token> test) {
    return current != null
        && current.isDone()
        && !current.isCompletedExceptionally()
        && test.test(current.join());
  }

  void close() {
    client.close();
  }
}
