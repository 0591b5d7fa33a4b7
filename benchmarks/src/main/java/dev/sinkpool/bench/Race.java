package dev.sinkpool.bench;

import java.util.ArrayList;
import java.util.List;

/**
 * The same work done by Sinkpool and by a peer.
 *
 * @param target the ratio to reach; 0 if the case is only reported
 */
record Race(String name, double target, long records, Side sinkpool, Side peer) {

  /** Sets up, does the work, checks what arrived, and returns the nanoseconds of the work alone. */
  interface Side {
    long run() throws Exception;
  }

  /** The part of a run that is timed. */
  interface Work {
    void run() throws Exception;
  }

  static long timed(Work work) throws Exception {
    System.gc();
    long start = System.nanoTime();
    work.run();
    return System.nanoTime() - start;
  }

  static void requireArrived(Object found, Object expected) {
    if (!found.equals(expected)) {
      throw new IllegalStateException(
          "the target holds " + found + ", but should hold " + expected);
    }
  }

  /** The sides take turns, and swap places each round, so that a drift hits both alike. */
  Result run(int warmUps, int rounds) throws Exception {
    ProcessorTime start = ProcessorTime.now();
    List<Double> ours = new ArrayList<>();
    List<Double> theirs = new ArrayList<>();
    for (int round = -warmUps; round < rounds; round++) {
      for (boolean isOurs : List.of(round % 2 == 0, round % 2 != 0)) {
        double rate = records * 1e9 / (double) (isOurs ? sinkpool : peer).run();
        if (round >= 0) {
          (isOurs ? ours : theirs).add(rate);
        }
      }
    }
    return new Result(name, target, ours, theirs, start.shareStolenSince());
  }
}
