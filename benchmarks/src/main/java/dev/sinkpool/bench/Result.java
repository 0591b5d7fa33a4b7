package dev.sinkpool.bench;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The rates of one case in each round, in records a second.
 *
 * @param target the ratio to reach; 0 for no verdict
 * @param stolen the share of processor time that the machine's host took away meanwhile
 */
record Result(String name, double target, List<Double> sinkpool, List<Double> peer, double stolen) {
  static final String HEADING =
      "| case | Sinkpool/s | peer/s | ratio | range | target | stolen |\n|---|--:|--:|--:|--:|--:|--:|";

  static double median(List<Double> values) {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
  }

  /** Each round's own, since its two runs met the same load. */
  private List<Double> ratios() {
    return IntStream.range(0, sinkpool.size())
        .mapToObj(round -> sinkpool.get(round) / peer.get(round))
        .toList();
  }

  double ratio() {
    return median(ratios());
  }

  boolean missesTarget() {
    return ratio() < target;
  }

  String asTableRow() {
    return String.format(
        Locale.ROOT,
        "| %s | %,.0fk | %,.0fk | %.2f | %.2f to %.2f | %s | %.0f%% |",
        name,
        median(sinkpool) / 1000,
        median(peer) / 1000,
        ratio(),
        Collections.min(ratios()),
        Collections.max(ratios()),
        target == 0 ? "" : target + (missesTarget() ? ", missed" : ""),
        stolen * 100);
  }

  static String asTsv(List<Result> results) {
    return results.stream()
        .map(
            it ->
                String.format(
                    Locale.ROOT,
                    "%s\t%.0f\t%.0f\t%.3f\t%.3f\n",
                    it.name,
                    median(it.sinkpool),
                    median(it.peer),
                    it.ratio(),
                    it.stolen))
        .collect(Collectors.joining("", "case\tsinkpool\tpeer\tratio\tstolen\n", ""));
  }
}
