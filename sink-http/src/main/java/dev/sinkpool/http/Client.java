package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.channels.UnresolvedAddressException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The JDK's client, with what it lacks: limits on the time and the size of a whole answer, a {@code
 * Retry-After} that holds for all who share it, and a way to close it. Thread-safe.
 */
final class Client {
  /** The JDK has no other way to tell of a 204 that announces a body, as some servers' do. */
  private static final String MALFORMED_204 = "unexpected content length header with 204 response";

  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .followRedirects(HttpClient.Redirect.NEVER)
          .build();

  /** On two cores, the client's own {@code sendAsync} starts a thread for each answer. */
  private final ExecutorService senders =
      Executors.newCachedThreadPool(task -> Deadline.daemon(task, "sinkpool-http"));

  private final String server;
  private final AtomicReference<Instant> quietUntil = new AtomicReference<>(Instant.EPOCH);

  Client(Url url) {
    this.server = url.toString();
  }

  /**
   * Starts a request. The answer's body is cut off once it is past {@code mostBytes}. Without an
   * answer, the result fails with a {@link SinkException}. Cancelling it ends the request.
   *
   * @throws TransientException if the server has asked for a wait that is not over
   */
  CompletableFuture<Answer> send(
      HttpRequest request, Duration timeout, long mostBytes, UnaryOperator<String> mask) {
    Duration wait = Duration.between(Instant.now(), quietUntil.get());
    if (!wait.isNegative()) {
      throw new TransientException(server + " has asked for a wait", null, wait.plusMillis(1));
    }
    var body = new Body(mostBytes);
    Future<?> exchange = senders.submit(() -> exchange(request, body));
    CompletableFuture<Answer> answer =
        body.end
            .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
            .handle((none, failure) -> answerOf(body, failure, timeout, mask));
    var unused = answer.whenComplete((any, failure) -> exchange.cancel(true));
    return answer;
  }

  private void exchange(HttpRequest request, Body body) {
    try {
      http.send(request, body);
      body.end.complete(null);
    } catch (IOException | InterruptedException | RuntimeException e) {
      body.end.completeExceptionally(e);
    }
  }

  private Answer answerOf(
      Body body, @Nullable Throwable failure, Duration timeout, UnaryOperator<String> mask) {
    SinkException loss = failure == null ? null : lossOf(failure, timeout, mask);
    HttpResponse.ResponseInfo head = body.head;
    if (head == null) {
      if (String.valueOf(failure).contains(MALFORMED_204)) {
        return new Answer(server, 204, "", null, null, mask);
      }
      throw requireNonNull(loss);
    }
    Duration wait = head.headers().firstValue("Retry-After").map(RetryAfter::parse).orElse(null);
    var answer =
        new Answer(server, head.statusCode(), body.bytes.toString(UTF_8), loss, wait, mask);
    if (wait != null && answer.canPass()) {
      quietUntil.accumulateAndGet(
          Instant.now().plus(wait), BinaryOperator.maxBy(Comparator.naturalOrder()));
    }
    return answer;
  }

  private SinkException lossOf(Throwable failure, Duration timeout, UnaryOperator<String> mask) {
    if (failure instanceof TimeoutException) {
      return new TransientException(
          server + " did not answer within " + Text.duration(timeout),
          null,
          Duration.ZERO,
          SinkException.Reason.TIMED_OUT);
    }
    List<Throwable> causes =
        Stream.iterate(failure, Objects::nonNull, Throwable::getCause).toList();
    String reason =
        causes.stream().anyMatch(UnresolvedAddressException.class::isInstance)
            ? "its host is unknown"
            : mask.apply(Text.reason(failure));
    String message = "the request to " + server + " failed: " + reason;
    return causes.stream().anyMatch(CertificateException.class::isInstance)
        ? new FatalException(message)
        : new TransientException(message);
  }

  /**
   * JDK 17's client has no close(). It closes its sockets when its selector's thread, which bears
   * its number, is interrupted.
   */
  void close() {
    senders.shutdownNow();
    String selector =
        http.toString().replaceFirst(".*\\((\\d+)\\)", "HttpClient-$1-SelectorManager");
    Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals(selector))
        .forEach(Thread::interrupt);
  }

  /** Keeps as much of an answer as arrives, up to a size. */
  private static final class Body implements HttpResponse.BodyHandler<Void> {
    final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    final CompletableFuture<Void> end = new CompletableFuture<>();
    volatile HttpResponse.@Nullable ResponseInfo head;
    private final long mostBytes;

    Body(long mostBytes) {
      this.mostBytes = mostBytes;
    }

    @Override
    public HttpResponse.BodySubscriber<Void> apply(HttpResponse.ResponseInfo info) {
      head = info;
      return HttpResponse.BodySubscribers.ofByteArrayConsumer(this::add);
    }

    private void add(Optional<byte[]> part) {
      if (bytes.size() > mostBytes) {
        end.complete(null);
      } else {
        part.ifPresent(bytes::writeBytes);
      }
    }
  }
}
