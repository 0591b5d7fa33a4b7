package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import java.io.ByteArrayOutputStream;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.cert.CertificateException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.UnaryOperator;

/**
 * The JDK's client, with what it lacks: limits on the time and the size of a whole answer, and a
 * way to close it.
 */
final class Client {
  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .followRedirects(HttpClient.Redirect.NEVER)
          .build();

  /**
   * Returns the answer, whose body is cut off once it is past {@code mostBytes}. It is given up
   * when {@code cancelled} completes.
   */
  Answer send(
      HttpRequest request,
      HttpFactory target,
      long mostBytes,
      UnaryOperator<String> mask,
      CompletableFuture<Void> cancelled) {
    var body = new ByteArrayOutputStream();
    var head = new CompletableFuture<HttpResponse.ResponseInfo>();
    var full = new CompletableFuture<Void>();
    var exchange =
        http.sendAsync(
            request,
            info -> {
              head.complete(info);
              return HttpResponse.BodySubscribers.ofByteArrayConsumer(
                  part -> {
                    if (body.size() > mostBytes) {
                      full.complete(null);
                    } else {
                      part.ifPresent(body::writeBytes);
                    }
                  });
            });
    var deadline = new Deadline(target.timeout(), () -> exchange.cancel(true));
    try (deadline) {
      deadline.start();
      var unused = cancelled.thenRun(deadline::expire);
      CompletableFuture.anyOf(exchange, full).get();
      String retryAfter = head.join().headers().firstValue("Retry-After").orElse("");
      return new Answer(
          target.toString(), head.join().statusCode(), body.toString(UTF_8), retryAfter, mask);
    } catch (ExecutionException e) {
      if (deadline.hasExpired()) {
        throw new TransientException(
            target + " did not answer within " + Text.duration(target.timeout()));
      }
      Throwable cause = requireNonNullElse(e.getCause(), e);
      String message = "the request to " + target + " failed: " + mask.apply(Text.reason(cause));
      throw cause.getCause() instanceof CertificateException
          ? new FatalException(message)
          : new TransientException(message);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new FatalException("interrupted while waiting for " + target, e);
    } finally {
      exchange.cancel(true);
    }
  }

  /**
   * JDK 17's client has no close(). It closes its sockets when its selector's thread, which bears
   * its number, is interrupted.
   */
  void close() {
    String selector =
        http.toString().replaceFirst(".*\\((\\d+)\\)", "HttpClient-$1-SelectorManager");
    Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals(selector))
        .forEach(Thread::interrupt);
  }
}
