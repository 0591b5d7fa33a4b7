package dev.sinkpool.api;

import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * The records of one request of a {@link RequestConnection}, and what became of each.
 *
 * @param <E> the type of the encoded records
 */
public final class Request<E> {
  private final List<E> records;
  private final String id;
  final BitSet answered = new BitSet();
  final Map<Integer, BadRecordException> refusals = new TreeMap<>();

  Request(List<E> records, String id) {
    this.records = Collections.unmodifiableList(records);
    this.id = id;
  }

  /** At least one, in the order in which they were sent. */
  public List<E> records() {
    return records;
  }

  /**
   * A random UUID, which stays the same when this very request is repeated. A server can take it as
   * an idempotency key.
   */
  public String id() {
    return id;
  }

  /** Says that the server has the record at this index, so that it is never sent again. */
  public void kept(int index) {
    answered.set(Objects.checkIndex(index, records.size()));
  }

  /**
   * Says that the record at this index is itself at fault. It becomes a dead letter, or stops the
   * write.
   */
  public void refused(int index, String reason) {
    answered.set(Objects.checkIndex(index, records.size()));
    refusals.put(index, new BadRecordException(reason));
  }
}
