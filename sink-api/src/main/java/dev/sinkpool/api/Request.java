package dev.sinkpool.api;

import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The records of one request of a {@link RequestConnection}, and what became of each. A record
 * takes one verdict; a second throws {@link IllegalStateException}.
 *
 * @param <E> the type of the encoded records
 */
public final class Request<E> {
  private final List<E> records;
  private final String id;
  private final BitSet judged = new BitSet();
  private boolean namesKept;

  /** The records that are kept or refused, and so done with. */
  final BitSet answered = new BitSet();

  /** Of the reasons for sending records again, the one that asks for the longest wait. */
  @Nullable TransientException setback;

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
    judge(index);
    answered.set(index);
    namesKept = true;
  }

  /**
   * Says that the record at this index is itself at fault. It becomes a dead letter, or stops the
   * write.
   */
  public void refused(int index, String reason) {
    judge(index);
    answered.set(index);
    refusals.put(index, new BadRecordException(reason));
  }

  /** Says that the server has not taken the record at this index, but may do so later. */
  public void again(int index, TransientException reason) {
    judge(index);
    if (setback == null || reason.retryAfter().compareTo(setback.retryAfter()) > 0) {
      setback = reason;
    }
  }

  private void judge(int index) {
    if (judged.get(Objects.checkIndex(index, records.size()))) {
      throw new IllegalStateException("record " + index + " of this request has a verdict already");
    }
    judged.set(index);
  }

  boolean hasVerdicts() {
    return !judged.isEmpty();
  }

  /** Takes the records without a verdict for kept, and throws if any must be sent again. */
  void conclude() {
    int silent = judged.nextClearBit(0);
    if (namesKept && silent < records.size()) {
      throw new FatalException(
          "the transport called kept() for some records of a request, and said nothing of record "
              + silent
              + "; give each a verdict");
    }
    for (; silent < records.size(); silent = judged.nextClearBit(silent + 1)) {
      answered.set(silent);
    }
    if (setback != null) {
      throw setback;
    }
  }
}
