package dev.sinkpool.http;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How records become the body of a request, and what its answer says of them. */
interface Format extends Serializable {
  /**
   * A record's part of a body.
   *
   * @param place its URL, or its document in an index; null if it has none of its own
   */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  record Item(byte[] bytes, @Nullable String place) {}

  String contentType();

  /** As many as the servers for this format commonly take. */
  int defaultFlushRecords();

  /** Whether a record can replace an earlier one. */
  boolean dependsOnOrder();

  /** Whether a record does no harm if it arrives twice, even under another idempotency key. */
  boolean isIdempotent();

  Item encode(Fields record);

  default void write(List<Item> items, OutputStream body) throws IOException {
    for (Item item : items) {
      body.write(item.bytes());
      body.write('\n');
    }
  }

  /**
   * The items that the server has not kept, by their indexes: as a {@link BadRecordException}, or
   * as a {@link TransientException} if it may take them later.
   *
   * @throws SinkException if the answer stands for the whole request, and is no success
   */
  Map<Integer, SinkException> failuresIn(Answer answer, List<Item> items);
}
