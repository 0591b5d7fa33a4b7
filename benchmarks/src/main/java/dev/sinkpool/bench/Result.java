package dev.sinkpool.bench;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** The rates of one case, in records a second. */
record Result(String name, double target, Rates sinkpool, Rates peer) {
  static final String HEADING =
      "| case | Sinkpool/s | peer/s | ratio | target |\n|---|--:|--:|--:|--:|";

  /**
   * The spread is half the distance from the slowest run to the fastest, as a share of the median.
   */
  record Rates(double median, double spread) {
    static Rates of(List<Double> rates) {
      List<Double> sorted = rates.stream().sorted().toList();
      double median = (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
      return new Rates(median, (sorted.get(sorted.size() - 1) - sorted.get(0)) / 2 / median);
    }

    @Override
    public String toString() {
      return String.format(Locale.ROOT, "%,.0fk ±%.0f%%", median / 1000, spread * 100);
    }
  }

  double ratio() {
    return sinkpool.median() / peer.median();
  }

  boolean missesTarget() {
    return ratio() < target;
  }

  String asTableRow() {
    return String.format(
        Locale.ROOT,
        "| %s | %s | %s | %.2f | %s |",
        name,
        sinkpool,
        peer,
        ratio(),
        target == 0 ? "" : target + (missesTarget() ? ", missed" : ""));
  }

  static String asTsv(List<Result> results) {
    return results.stream()
        .map(
            it ->
                String.format(
                    Locale.ROOT,
                    "%s\t%.0f\t%.0f\t%.3f\n",
                    it.name,
                    it.sinkpool.median(),
                    it.peer.median(),
                    it.ratio()))
        .collect(Collectors.joining("", "case\tsinkpool\tpeer\tratio\n", ""));
  }
}
