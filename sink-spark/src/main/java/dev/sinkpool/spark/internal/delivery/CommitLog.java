package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.commits.CommitRecord;
import dev.sinkpool.pool.commits.CommitRecord.Note;
import dev.sinkpool.pool.commits.CommitRecord.State;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.delivery.Recounting.Read;
import java.io.Serializable;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The driver's {@link CommitRecord} of each partition of one write. It outlives the tasks and their
 * executors, and so also keeps how far their failed attempts have read. Once the write has ended,
 * no task can begin to commit.
 */
final class CommitLog implements AutoCloseable {
  /**
   * How long a write that has failed waits to hear of the commits and staged parts that are under
   * way.
   */
  private static final Duration LAST_WAIT = Duration.ofSeconds(2);

  private final Map<Integer, String> texts = new HashMap<>();
  private final Map<Integer, Read> read = new ConcurrentHashMap<>();
  private final Lineage lineage;
  private final DriverEndpoint endpoint;
  private @Nullable List<Long> inputsOfFirst;
  private int partsUnderWay;
  private boolean hasEnded;

  /** What the tasks get. */
  record Access(DriverEndpoint driver) implements Serializable {
    CommitRecord of(int partition) {
      return (expected, next) -> (String) driver.ask(partition, expected, next);
    }

    /**
     * The same for a first attempt, which spares the question and learns better when it commits.
     */
    CommitRecord fresh(int partition) {
      return new CommitRecord() {
        private static final long serialVersionUID = 1L;

        @Override
        public String exchange(String expected, String next) {
          return of(partition).exchange(expected, next);
        }

        @Override
        public String read() {
          return "";
        }
      };
    }

    /** Writes a part of a stage, which is then not removed before this has ended. */
    Result staging(Supplier<Result> part) {
      boolean isOpen = (Boolean) driver.ask(1);
      try {
        if (!isOpen) {
          throw new FatalException("the write has ended");
        }
        return part.get();
      } finally {
        var unused = driver.ask(-1);
      }
    }

    /** Notes what an attempt has read of a partition, and returns all that is known of that. */
    Read read(int partition, Read attempt) {
      long[] known = (long[]) driver.ask(partition, new long[] {attempt.count(), attempt.first()});
      return new Read(known[0], known[1]);
    }
  }

  CommitLog(Lineage lineage) {
    this.lineage = lineage;
    this.endpoint =
        new DriverEndpoint(
            asked ->
                asked.length == 1
                    ? countParts((Integer) asked[0])
                    : asked[1] instanceof long[] attempt
                        ? noteRead((Integer) asked[0], new Read(attempt[0], attempt[1]))
                        : exchange((Integer) asked[0], (String) asked[1], (String) asked[2]));
  }

  Access access() {
    return new Access(endpoint);
  }

  private synchronized boolean countParts(int more) {
    partsUnderWay += more;
    notifyAll();
    return !hasEnded;
  }

  private long[] noteRead(int partition, Read attempt) {
    Read known = read.merge(partition, attempt, Read::and);
    return new long[] {known.count(), known.first()};
  }

  private synchronized String exchange(int partition, String expected, String next) {
    String text = texts.getOrDefault(partition, "");
    Note note = Note.parse(next).orElse(null);
    if (hasEnded && note != null && note.state() == State.BEGUN) {
      return text + " "; // Not what it expects, so it does not commit.
    }
    if (text.equals(expected)) {
      texts.put(partition, next);
      if (inputsOfFirst == null && note != null && note.binds()) {
        inputsOfFirst = lineage.inputs();
      }
      notifyAll();
    }
    return text;
  }

  /**
   * Throws if partitions that must not be written twice no longer complement the others.
   *
   * @param goesOn whether more partitions are to be computed
   */
  synchronized void requireSameDeal(Object sink, boolean goesOn) {
    if (inputsOfFirst != null
        && notes().anyMatch(Note::binds)
        && lineage.mayDifferFrom(inputsOfFirst, goesOn)) {
      throw new FatalException(
          sink
              + ": after a failure Spark deals these records out to other partitions, and some are committed already, so going on would lose or double records."
              + " With atomic = true such a write starts again; guarantee = at-least-once would write all of them again");
    }
  }

  /** Lets no more commits begin, and returns what the partitions have committed. */
  synchronized Map<Integer, Counts> end() {
    hasEnded = true;
    long due = System.nanoTime() + LAST_WAIT.toNanos();
    try {
      while ((partsUnderWay > 0 || notes().anyMatch(note -> note.state() == State.BEGUN))
          && due - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, due - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    Map<Integer, Counts> committed = new TreeMap<>();
    texts.forEach(
        (partition, text) ->
            Note.parse(text)
                .filter(note -> note.state() == State.DONE)
                .ifPresent(note -> committed.put(partition, note.counts())));
    return committed;
  }

  private Stream<Note> notes() {
    return texts.values().stream().flatMap(text -> Note.parse(text).stream());
  }

  @Override
  public void close() {
    endpoint.close();
  }
}
