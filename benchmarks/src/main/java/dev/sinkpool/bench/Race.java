package dev.sinkpool.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * The same work done by Sinkpool and by a peer.
 *
 * @param target the ratio to reach; 0 if the case is only reported
 */
record Race(String name, double target, long records, Side sinkpool, Side peer) {
  /** A single run of a fast side is over before the JIT has compiled it. */
  private static final Duration WARM_UP = Duration.ofSeconds(6);

  /** Sets up, does the work, checks what arrived, and returns the cost of the work alone. */
  interface Side {
    Cost run() throws Exception;
  }

  /** The part of a run that is timed. */
  interface Work {
    void run() throws Exception;
  }

  static Cost timed(Work work) throws Exception {
    System.gc();
    Cost start = Cost.now();
    work.run();
    return Cost.now().minus(start);
  }

  static void requireArrived(Object found, Object expected) {
    if (!found.equals(expected)) {
      throw new IllegalStateException(
          "the target holds " + found + ", but should hold " + expected);
    }
  }

  void warmUp() throws Exception {
    for (Side side : List.of(sinkpool, peer)) {
      long nanos = 0;
      while (nanos < WARM_UP.toNanos()) {
        nanos += side.run().wall();
      }
    }
  }

  /**
   * Runs at least so many rounds, and more until that much work is timed. The sides take turns, and
   * swap places each round, so that a drift hits both alike.
   */
  Result run(int rounds, Duration work) throws Exception {
    List<Cost> ours = new ArrayList<>();
    List<Cost> theirs = new ArrayList<>();
    for (long round = 0, nanos = 0; round < rounds || nanos < work.toNanos(); round++) {
      for (boolean isOurs : List.of(round % 2 == 0, round % 2 != 0)) {
        Cost cost = (isOurs ? sinkpool : peer).run();
        (isOurs ? ours : theirs).add(cost);
        nanos += cost.wall();
      }
    }
    return new Result(name, target, records, ours, theirs);
  }
}
