package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Sends the records of each flush, and says what the answers make of them. */
final class HttpConnection extends RequestConnection<Fields, Pending> {
  private final Format format;
  private final boolean deletes;
  private final Endpoint endpoint;
  private List<String> checkedNames = List.of();

  HttpConnection(HttpFactory target) {
    this.format = target.format();
    this.deletes = target.method() == Method.DELETE;
    this.endpoint = new Endpoint(target);
  }

  @Override
  protected Pending encode(Fields record) {
    if (record.source().flatMap(FieldSource::json).isEmpty()) {
      requireDistinct(record.names());
    }
    if (deletes
        && !record.isDeletion()
        && record.source().filter(FieldSource::isEvent).isPresent()) {
      throw new BadRecordException(
          "its row has been inserted or updated, and a DELETE would remove it");
    }
    Format.Item item = format.encode(record);
    // A view cannot change, so its dead letter needs no copy.
    boolean needsCopy =
        record.source().isEmpty()
            && !(format instanceof Batch batch && batch.documents().bodyField() == null);
    return new Pending(item, needsCopy ? record.toString().getBytes(UTF_8) : item.bytes());
  }

  /** Of two members with one name, as a join leaves them, a server would keep one. */
  @SuppressWarnings("ReferenceEquality") // Records mostly share their names.
  private void requireDistinct(List<String> names) {
    if (names != checkedNames) {
      Set<String> seen = new HashSet<>();
      for (String name : names) {
        if (!seen.add(name)) {
          throw new FatalException(
              "two fields are named " + Text.quote(name) + "; rename or drop one of them");
        }
      }
      checkedNames = names;
    }
  }

  @Override
  protected long sizeOf(Pending record) {
    return record.item.bytes().length + 1L;
  }

  @Override
  protected String show(Pending record) {
    return new String(record.shown, UTF_8);
  }

  @Override
  protected void write(Request<Pending> request) {
    if (format instanceof OneByOne each) {
      new Window(endpoint, request).send(each.concurrency());
      return;
    }
    List<Format.Item> items = request.records().stream().map(record -> record.item).toList();
    endpoint
        .finish(endpoint.start(items, request.id()))
        .forEach(
            (index, failure) -> {
              if (failure instanceof TransientException setback) {
                request.again(index, setback);
              } else {
                request.refused(index, Text.reason(failure));
              }
            });
  }

  @Override
  public void cancel() {
    endpoint.waits.cancel();
  }

  @Override
  public void close() {
    endpoint.close();
  }
}
