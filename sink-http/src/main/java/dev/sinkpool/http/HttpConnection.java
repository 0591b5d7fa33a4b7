package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.SharedClients;
import dev.sinkpool.api.support.Text;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.zip.GZIPOutputStream;

/** Posts the records of each request, and says what the answer makes of them. */
final class HttpConnection extends RequestConnection<Fields, Format.Item> {
  private static final SharedClients<String, Client> CLIENTS =
      new SharedClients<>(server -> new Client(), Client::close);

  /** How long a login that has worked may be refused, while its successor is on the way. */
  private static final Duration GRACE = Duration.ofSeconds(30);

  private final HttpFactory target;
  private final SharedClients.Share<Client> shared;
  private List<String> checkedNames = List.of();
  private boolean wasAdmitted;
  private Instant graceEnds = Instant.MIN;
  private volatile CompletableFuture<Void> cancelled = new CompletableFuture<>();

  HttpConnection(HttpFactory target) {
    this.target = target;
    this.shared = CLIENTS.take(target.toString());
  }

  @Override
  protected Format.Item encode(Fields record) {
    if (record.source().flatMap(FieldSource::json).isEmpty()) {
      requireDistinct(record.names());
    }
    return target.format().encode(record);
  }

  /** Of two members with one name, as a join leaves them, a server would keep one. */
  private void requireDistinct(List<String> names) {
    if (!names.equals(checkedNames)) {
      Set<String> seen = new HashSet<>();
      for (String name : names) {
        if (!seen.add(name)) {
          throw new FatalException(
              "two fields are named " + Text.quote(name) + "; rename or drop one of them");
        }
      }
      checkedNames = List.copyOf(names);
    }
  }

  @Override
  protected long sizeOf(Format.Item item) {
    return item.bytes().length + 1L;
  }

  @Override
  protected String show(Format.Item item) {
    return new String(item.bytes(), UTF_8).replaceFirst("^.*\n", ""); // without bulk's action
  }

  @Override
  protected void write(Request<Format.Item> request) {
    Map<String, String> headers = target.headers().reveal();
    Answer answer = post(request, headers);
    if (answer.status() == 401) {
      throw unauthorized(answer, headers);
    }
    wasAdmitted |= answer.status() / 100 == 2;
    if (answer.status() / 100 != 2) {
      throw answer.failure();
    }
    target.format().read(answer, request);
  }

  private Answer post(Request<Format.Item> request, Map<String, String> headers) {
    long size = request.records().stream().mapToLong(this::sizeOf).sum();
    var post =
        HttpRequest.newBuilder(target.url())
            .POST(HttpRequest.BodyPublishers.ofByteArray(bodyOf(request.records(), size)))
            .header("Content-Type", target.format().contentType())
            .header("Idempotency-Key", request.id());
    headers.forEach(post::setHeader);
    if (target.gzip()) {
      post.header("Content-Encoding", "gzip");
    }
    // An answer may have a part for each record, and quote it in an error.
    long mostBytes = (1 << 20) + 1024L * request.records().size() + 2 * size;
    Redaction ofHeaders = target.headers().redaction(headers, target.url());
    Redaction ofUrl = Redaction.of(target.url().toString(), Map.of());
    cancelled = new CompletableFuture<>();
    return shared
        .client()
        .send(post.build(), target, mostBytes, text -> ofUrl.mask(ofHeaders.mask(text)), cancelled);
  }

  private byte[] bodyOf(List<Format.Item> items, long size) {
    var bytes = new ByteArrayOutputStream((int) size + 1);
    try (OutputStream body =
        target.gzip() ? new BufferedOutputStream(new GZIPOutputStream(bytes, 8192)) : bytes) {
      target.format().write(items, body);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  private SinkException unauthorized(Answer answer, Map<String, String> sent) {
    if (wasAdmitted) {
      wasAdmitted = false;
      graceEnds = Instant.now().plus(GRACE);
    }
    return Instant.now().isBefore(graceEnds) || !target.headers().reveal().equals(sent)
        ? new TransientException(answer + "; the secret is read again")
        : answer.failure();
  }

  @Override
  public void cancel() {
    cancelled.complete(null);
  }

  @Override
  public void close() {
    shared.close();
  }
}
