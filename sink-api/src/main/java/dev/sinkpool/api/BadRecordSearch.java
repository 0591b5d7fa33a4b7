package dev.sinkpool.api;

import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the bad ones among records that a target refuses together, for every transport. It writes
 * them again in halves and in order, which takes about 2 log2(n) writes for each bad record, or
 * fewer where the target names a suspect.
 */
public final class BadRecordSearch {
  private BadRecordSearch() {}

  /**
   * Why a target took none of some records.
   *
   * @param suspect the index of the record that it blames, or -1; only a hint
   */
  public record Refusal(BadRecordException reason, int suspect) {
    public Refusal(BadRecordException reason) {
      this(reason, -1);
    }
  }

  /** Writes the records from one index up to, but without, another; or none, and says why. */
  public interface Write<X extends Exception> {
    @Nullable Refusal attempt(int from, int until) throws X;
  }

  private record Range(int from, int until) {}

  /**
   * Writes the good records, and rejects the others.
   *
   * @param ofAll the refusal of all the records; null if they have not been tried together
   */
  public static <X extends Exception> void run(
      int size,
      @Nullable Refusal ofAll,
      Write<X> write,
      BiConsumer<Integer, BadRecordException> reject)
      throws X {
    Deque<Range> ranges = new ArrayDeque<>(List.of(new Range(0, size)));
    for (Refusal known = ofAll; !ranges.isEmpty(); known = null) {
      Range range = ranges.pop();
      if (range.from() == range.until()) {
        continue;
      }

      Refusal refusal = known != null ? known : write.attempt(range.from(), range.until());
      if (refusal != null && range.until() - range.from() == 1) {
        reject.accept(range.from(), refusal.reason());
      } else if (refusal != null) {
        split(range, refusal.suspect(), ranges);
      }
    }
  }

  /** The search for a connection that keeps no copies of its records. */
  static <T> void bySendingAgain(
      Connection<T> connection, Unflushed<T> unflushed, BadRecordException ofAll) {
    unflushed.beginSearch();
    List<T> records = unflushed.unchanged();
    BitSet rejected = new BitSet();
    BiConsumer<Integer, BadRecordException> reject =
        (index, reason) -> {
          rejected.set(index);
          unflushed.reject(index, records.get(index), reason);
        };
    run(
        records.size(),
        new Refusal(ofAll),
        (from, until) -> {
          unflushed.requireNotCancelled();
          for (int i = rejected.nextClearBit(from); i < until; i = rejected.nextClearBit(i + 1)) {
            try {
              connection.send(records.get(i));
            } catch (BadRecordException alone) {
              reject.accept(i, alone);
            }
          }
          try {
            connection.flush();
            return null;
          } catch (BadRecordException refusal) {
            return new Refusal(refusal);
          }
        },
        reject);
  }

  private static void split(Range range, int suspect, Deque<Range> ranges) {
    boolean named = suspect >= range.from() && suspect < range.until();
    int rest = named ? suspect + 1 : range.from();
    int middle = (rest + range.until()) >>> 1;
    ranges.push(new Range(middle, range.until()));
    ranges.push(new Range(rest, middle));
    if (named) {
      ranges.push(new Range(suspect, rest));
      ranges.push(new Range(range.from(), suspect));
    }
  }
}
