package dev.sinkpool.pool.loads;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.CommitterConnection;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.connections.Caller;
import java.io.Serializable;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A load's stage, as its owner has it. For as long as this is open, a thread keeps the stage alive.
 * Closing it removes what is left, and so aborts a load that is not committed.
 *
 * @param <T> the type of the records
 */
public final class Stage<T> implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Stage.class);

  private final SinkClient<T> client;

  /** For the upkeep, which goes on when the write is cancelled. */
  private final SinkClient<T> keeper;

  private final Serializable token;
  private final CountDownLatch closed = new CountDownLatch(1);

  private Stage(SinkClient<T> client, Serializable token) {
    this.client = client;
    this.token = token;
    String application = client.caller().application();
    this.keeper =
        new SinkClient<>(
            client.sink(),
            new Caller() {
              @Override
              public String application() {
                return application;
              }

              @Override
              public boolean takesTurns() {
                return client.caller().takesTurns();
              }
            });
    Deadline.daemon(this::beat, "sinkpool-stage-keeper").start();
  }

  /** Has the committer make a stage; nothing if it declines. */
  public static <T> Optional<Stage<T>> begin(SinkClient<T> client, Load load) {
    return client
        .retrying(connection -> committerOf(connection).begin(load))
        .map(token -> new Stage<>(client, token));
  }

  @SuppressWarnings("unchecked") // It is only handed the stages and receipts that it has made.
  static <T> Committer<T, Serializable, Serializable> committerOf(Connection<T> connection) {
    return (Committer<T, Serializable, Serializable>)
        ((CommitterConnection<T>) connection).committer();
  }

  /** The committer's own stage, which travels to each {@link StagePart}. */
  public Serializable token() {
    return token;
  }

  SinkClient<T> client() {
    return client;
  }

  /** False if it is there, or if the server cannot be asked. */
  public boolean isGone() {
    try {
      return !keeper.once(connection -> committerOf(connection).exists(token));
    } catch (SinkException e) {
      return false;
    }
  }

  private void beat() {
    try {
      while (!closed.await(Committer.BEAT.toMillis(), TimeUnit.MILLISECONDS)) {
        attempt(committer -> committer.keepAlive(token))
            .ifPresent(failure -> log.debug("a sign of life for {} failed", token, failure));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    closed.countDown();
    boolean wasInterrupted = Thread.interrupted(); // A query that is being stopped tidies up too.
    AtomicBoolean hasBegun = new AtomicBoolean();
    Consumer<Committer<T, Serializable, Serializable>> cleanUp =
        committer -> {
          hasBegun.set(true);
          committer.cleanUp(token);
        };
    // A link that breaks is worth a second one, but a server that is away or slow is not waited
    // for.
    attempt(cleanUp)
        .flatMap(
            failure ->
                hasBegun.get()
                        && failure instanceof TransientException
                        && failure.reason() != SinkException.Reason.TIMED_OUT
                    ? attempt(cleanUp)
                    : Optional.of(failure))
        .ifPresent(
            failure -> log.warn("{}; the stage is left behind: {}", failure.getMessage(), token));
    if (wasInterrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private Optional<SinkException> attempt(Consumer<Committer<T, Serializable, Serializable>> work) {
    try {
      return keeper.once(
          connection -> {
            work.accept(committerOf(connection));
            return Optional.empty();
          });
    } catch (SinkException e) {
      return Optional.of(e);
    }
  }
}
