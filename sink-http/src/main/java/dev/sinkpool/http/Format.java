package dev.sinkpool.http;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Request;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How records become the body of a request, and what its answer says of them. */
interface Format extends Serializable {
  /** A record's part of a body, and the document that it replaces, if any. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  record Item(byte[] bytes, @Nullable String id) {}

  String contentType();

  Item encode(Fields record);

  default void write(List<Item> items, OutputStream body) throws IOException {
    for (Item item : items) {
      body.write(item.bytes());
      body.write('\n');
    }
  }

  /**
   * Reads an answer with a status of 2xx. If it returns, the records that it has not marked are
   * kept.
   */
  void read(Answer answer, Request<Item> request);
}
