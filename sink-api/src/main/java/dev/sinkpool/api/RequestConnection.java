package dev.sinkpool.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a server without transactions, which takes records in requests and cannot give
 * them back. Extend it with {@link #encode}, {@link #sizeOf} and {@link #write}.
 *
 * <p>It keeps the encoded records until the server has answered for each. What the server has kept
 * is never sent again, and what it has not is repeated under the sink's retry settings.
 *
 * @param <T> the type of the records
 * @param <E> the type of the encoded records
 */
public abstract class RequestConnection<T, E> implements Connection<T> {
  private List<E> unflushed = new ArrayList<>();
  private long unflushedBytes;

  protected RequestConnection() {}

  /**
   * A copy of the record, ready to be written. The record's own object may be reused afterwards.
   *
   * @throws BadRecordException if the record cannot be written
   */
  protected abstract E encode(T record);

  /** About how many bytes an encoded record takes. */
  protected abstract long sizeOf(E encoded);

  /**
   * Sends one request, and waits for its answer. Where the server answers for single records, pass
   * that on through {@link Request#kept}, {@link Request#refused} and {@link Request#again}. How
   * this method ends tells what became of all the others. If it returns, they are kept; but if it
   * has named some as kept, there must be no others.
   *
   * @throws TransientException to have the others sent again, after a wait. That happens on this
   *     same connection, so connect again here if the link is lost. With the reason {@code
   *     TIMED_OUT} they go in smaller requests, which have new ids; give it only if that cannot
   *     double them.
   * @throws BadRecordException if the server took none of the others, because one is bad or they
   *     are too many. They are sent again in halves, and one that is refused alone is a bad record.
   * @throws FatalException if no record could be written
   */
  protected abstract void write(Request<E> request);

  /**
   * An encoded record as a person reads it, with an {@code equals} that compares its content. A
   * dead letter shows this if the record's own object has been changed since it was sent, so leave
   * out what {@link #encode} makes up, such as an id or a time. By default bytes are read as UTF-8,
   * and all else stays as it is.
   */
  protected Object show(E encoded) {
    return encoded instanceof byte[] bytes ? new String(bytes, UTF_8) : encoded;
  }

  @Override
  public final void send(T record) {
    E encoded = encode(record);
    unflushed.add(encoded);
    unflushedBytes += sizeOf(encoded);
  }

  @Override
  public final long unflushedBytes() {
    return unflushedBytes;
  }

  /**
   * Sends one request, and repeats nothing. The pool does not call this.
   *
   * @throws FatalException if the server kept some records and refused others, since a caller would
   *     send all of them again
   */
  @Override
  public final void flush() {
    if (unflushed.isEmpty()) {
      return;
    }
    Request<E> request = new Request<>(takeUnflushed(), UUID.randomUUID().toString());
    BadRecordException refusal;
    int kept;
    try {
      write(request);
      request.conclude();
      refusal = request.refusals.values().stream().findFirst().orElse(null);
      kept = request.records().size() - request.refusals.size();
    } catch (BadRecordException ofTheOthers) {
      refusal = ofTheOthers;
      kept = request.answered.cardinality() - request.refusals.size();
    }
    if (refusal != null) {
      throw kept == 0
          ? refusal
          : new FatalException(
              "the server kept part of a flush, and refused a record: "
                  + refusal.getMessage()
                  + "; to go on from that, a pool must have this connection itself, and not within another",
              refusal);
    }
  }

  /** Writes until the server has kept or refused every record. */
  @Override
  public final boolean flush(Unflushed<T> records) {
    new Flush(takeUnflushed(), records).run();
    return true;
  }

  private List<E> takeUnflushed() {
    List<E> taken = unflushed;
    unflushed = new ArrayList<>();
    unflushedBytes = 0;
    return taken;
  }

  /** Flushes, since what the server has acknowledged is as durable as it gets. */
  @Override
  public void commit() {
    flush();
  }

  /** True, since {@link #write} connects when it must. */
  @Override
  public boolean isAlive() {
    return true;
  }

  /** Does nothing. Override it if the connection holds a socket or a shared client. */
  @Override
  public void close() {}

  /** The requests that one flush takes. */
  private final class Flush {
    private final List<E> records;
    private final Unflushed<T> flusher;
    private final BitSet answered = new BitSet();
    private int answeredAtLastPause;
    private boolean hasWritten;

    Flush(List<E> records, Unflushed<T> flusher) {
      this.records = records;
      this.flusher = flusher;
    }

    void run() {
      BadRecordSearch.run(records.size(), null, this::attempt, this::reject);
    }

    private BadRecordSearch.@Nullable Refusal attempt(int from, int until) {
      flusher.requireNotCancelled();
      String id = "";
      int[] last = {};
      for (int[] open = unanswered(from, until); open.length > 0; ) {
        int[] taken = hasWritten ? Arrays.copyOf(open, flusher.nextRequest(open.length)) : open;
        hasWritten = true;
        if (!Arrays.equals(taken, last)) {
          id = UUID.randomUUID().toString();
        }
        Request<E> request =
            new Request<>(Arrays.stream(taken).mapToObj(records::get).toList(), id);
        SinkException failure = failureOf(request);
        note(request, taken);
        last = request.hasVerdicts() ? new int[0] : taken;
        open = unanswered(from, until);
        if (open.length > 0 && failure instanceof BadRecordException refusal) {
          return new BadRecordSearch.Refusal(refusal);
        }
        if (open.length > 0 && failure instanceof TransientException setback) {
          flusher.pauseAfter(setback, answered.cardinality() > answeredAtLastPause);
          answeredAtLastPause = answered.cardinality();
        }
      }
      return null;
    }

    private @Nullable SinkException failureOf(Request<E> request) {
      try {
        write(request);
        request.conclude();
        return null;
      } catch (BadRecordException | TransientException e) {
        return e;
      }
    }

    private int[] unanswered(int from, int until) {
      return IntStream.range(from, until).filter(index -> !answered.get(index)).toArray();
    }

    private void note(Request<E> request, int[] indexes) {
      request.answered.stream().forEach(at -> answered.set(indexes[at]));
      request.refusals.forEach((at, reason) -> reject(indexes[at], reason));
    }

    private void reject(int index, BadRecordException reason) {
      answered.set(index);
      flusher.reject(index, shown(flusher.sent(index), show(records.get(index))), reason);
    }

    private Object shown(T record, Object copy) {
      if (record instanceof Fields fields && !fields.canChange) {
        return record;
      }
      try {
        return show(encode(record)).equals(copy) ? record : copy;
      } catch (RuntimeException changed) {
        return copy; // The record could be encoded when it was sent.
      }
    }
  }
}
