package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The formats {@code json-lines} and {@code json-array}: many records in a request.
 *
 * @param array what stands around the array; null for lines
 */
record Batch(Method method, Documents documents, @Nullable Wrapping array, Verdicts verdicts)
    implements Format {
  @Override
  public String contentType() {
    return array == null ? "application/x-ndjson" : "application/json";
  }

  @Override
  public int defaultFlushRecords() {
    return array == null ? 500 : 100;
  }

  @Override
  public boolean dependsOnOrder() {
    return method != Method.POST;
  }

  @Override
  public boolean isIdempotent() {
    return method.isIdempotent();
  }

  @Override
  public Item encode(Fields record) {
    return new Item(documents.asRead(record), null);
  }

  @Override
  public void write(List<Item> items, OutputStream body) throws IOException {
    if (array == null) {
      Format.super.write(items, body);
      return;
    }
    body.write(array.before().getBytes(UTF_8));
    for (int i = 0; i < items.size(); i++) {
      body.write(i == 0 ? '[' : ',');
      body.write(items.get(i).bytes());
    }
    body.write(']');
    body.write(array.after().getBytes(UTF_8));
  }

  @Override
  public Map<Integer, SinkException> failuresIn(Answer answer, List<Item> items) {
    return verdicts.failuresIn(answer, items.size());
  }
}
