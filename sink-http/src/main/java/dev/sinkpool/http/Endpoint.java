package dev.sinkpool.http;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.SharedClients;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.zip.GZIPOutputStream;

/**
 * The API as one connection sees it: it starts a request, and later tells what became of its items.
 */
final class Endpoint implements AutoCloseable {
  private static final SharedClients<Url, Client> CLIENTS =
      new SharedClients<>(Client::new, Client::close);

  final Waits waits = new Waits();
  private final HttpFactory target;
  private final Login login;
  private final SharedClients.Share<Client> shared;

  /** The keys of the requests that the server may still be working on, and until when. */
  private final Map<String, Instant> inDoubt = new HashMap<>();

  /** A request under way, with its idempotency key. */
  record Call(
      List<Format.Item> items, String key, Login.Sent login, CompletableFuture<Answer> answer) {}

  Endpoint(HttpFactory target) {
    this.target = target;
    this.login = new Login(target, waits);
    this.shared = CLIENTS.take(target.url());
  }

  Call start(List<Format.Item> items, String key) {
    Url url = target.url();
    Login.Sent sent = login.next();
    long size = items.stream().mapToLong(item -> item.bytes().length + 1).sum();
    byte[] body = items.get(0).bytes().length == 0 ? new byte[0] : bodyOf(items, size);
    var request =
        HttpRequest.newBuilder(
                url.hasFields() ? URI.create(requireNonNull(items.get(0).place())) : url.sample())
            .method(target.method().name(), HttpRequest.BodyPublishers.ofByteArray(body))
            .header("Idempotency-Key", key);
    if (body.length > 0) {
      request.header("Content-Type", target.format().contentType());
      if (target.gzip()) {
        request.header("Content-Encoding", "gzip");
      }
    }
    sent.headers().forEach(request::setHeader);
    // An answer may have a part for each record, and quote it in an error.
    long mostBytes = (1 << 20) + 1024L * items.size() + 2 * size;
    return new Call(
        items,
        key,
        sent,
        shared
            .client()
            .send(
                request.build(),
                target.timeout(),
                mostBytes,
                text -> url.mask(text, target.headers().secretsIn(sent.headers()))));
  }

  private byte[] bodyOf(List<Format.Item> items, long size) {
    var bytes = new ByteArrayOutputStream((int) size + 64);
    try (OutputStream body =
        target.gzip() ? new BufferedOutputStream(new GZIPOutputStream(bytes, 8192)) : bytes) {
      target.format().write(items, body);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  /** Waits for the answer, and reads it as {@link Format#failuresIn} does. */
  Map<Integer, SinkException> finish(Call call) {
    Answer answer = null;
    try {
      answer = waits.resultOf(call.answer());
      login.check(answer, call.login());
      Map<Integer, SinkException> failures = target.format().failuresIn(answer, call.items());
      inDoubt.remove(call.key());
      return failures;
    } catch (BadRecordException refusal) {
      throw answer != null && answer.status() == 409 ? conflict(refusal, call) : refusal;
    } catch (TransientException setback) {
      if (answer == null || answer.leavesDoubt()) {
        inDoubt.put(call.key(), Instant.now().plus(target.timeout()));
      }
      throw setback.reason() != SinkException.Reason.TIMED_OUT || mayShrink(call)
          ? setback
          : atTheSameSize(setback, call);
    } finally {
      call.answer().cancel(true);
    }
  }

  /**
   * A server that honours the key answers 409 while it is still working on an earlier attempt.
   * Halves would have new keys, so a batch waits for as long as it may.
   */
  private SinkException conflict(BadRecordException refusal, Call call) {
    Instant until = inDoubt.get(call.key());
    if (until == null) {
      return refusal;
    }
    if (call.items().size() > 1 || Instant.now().isBefore(until)) {
      return new TransientException(
          refusal.getMessage() + "; it may still be working on an earlier attempt");
    }
    return new BadRecordException(
        refusal.getMessage() + "; an earlier attempt, whose answer was lost, may have stored it");
  }

  /**
   * Smaller requests have new keys, so the server must lack the records, or not mind them twice.
   */
  private boolean mayShrink(Call call) {
    return call.items().size() > 1
        && (target.format().isIdempotent() || !inDoubt.containsKey(call.key()));
  }

  private static TransientException atTheSameSize(TransientException setback, Call call) {
    return new TransientException(
        setback.getMessage()
            + (call.items().size() > 1
                ? "; if "
                    + call.items().size()
                    + " records are too many for it, lower flush.records"
                : ""),
        null,
        setback.retryAfter());
  }

  @Override
  public void close() {
    login.close();
    shared.close();
  }
}
