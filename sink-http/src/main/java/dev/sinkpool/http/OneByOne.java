package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;

/**
 * The format {@code json}: a request for each record.
 *
 * @param concurrency how many of them a connection may have under way
 */
record OneByOne(
    Url url,
    Method method,
    Documents documents,
    Wrapping wrapping,
    Verdicts verdicts,
    int concurrency)
    implements Format {
  @Override
  public String contentType() {
    return "application/json";
  }

  /** A flush ends with its slowest request, so it has enough of them for that not to matter. */
  @Override
  public int defaultFlushRecords() {
    return 100 * concurrency;
  }

  /** POSTs to one fixed URL add to a collection. All other requests change what their URL names. */
  @Override
  public boolean dependsOnOrder() {
    return method != Method.POST || url.hasFields();
  }

  @Override
  public boolean isIdempotent() {
    return method.isIdempotent();
  }

  @Override
  public Item encode(Fields record) {
    if (!url.hasFields()) {
      return new Item(documents.asRead(record), dependsOnOrder() ? url.template() : null);
    }
    if (record.isDeletion() && method != Method.DELETE) {
      throw new BadRecordException(
          "it is a deletion, which a " + method + " to its URL would undo");
    }
    if (method == Method.PUT && record.source().filter(FieldSource::isPartial).isPresent()) {
      throw new BadRecordException(
          "it lacks a large value that its update left alone, and a PUT would remove that");
    }
    boolean isBare = method == Method.DELETE && documents.bodyField() == null;
    return new Item(isBare ? new byte[0] : documents.bytesOfRow(record), url.of(record));
  }

  @Override
  public void write(List<Item> items, OutputStream body) throws IOException {
    byte[] json = items.get(0).bytes();
    if (json.length > 0) {
      body.write(wrapping.before().getBytes(UTF_8));
      body.write(json);
      body.write(wrapping.after().getBytes(UTF_8));
    }
  }

  @Override
  public Map<Integer, SinkException> failuresIn(Answer answer, List<Item> items) {
    if (answer.status() == 414 && url.hasFields()) {
      throw new BadRecordException(answer.toString()); // Its values make the URL too long.
    }
    return verdicts.failuresIn(answer, 1);
  }
}
