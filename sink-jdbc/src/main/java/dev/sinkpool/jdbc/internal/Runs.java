package dev.sinkpool.jdbc.internal;

import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Write;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Rows that wait for a flush, in runs that one statement can write.
 *
 * <p>Records that alternate between shapes, or between upserts and deletions, would need a
 * statement each. So once there are many runs, a row joins the latest run of its kind, unless that
 * would carry it past another row with its key.
 */
final class Runs {
  private static final int RUNS_IN_STRICT_ORDER = 16;
  private static final Pattern NOT_SIGNIFICANT = Pattern.compile("[^\\p{L}\\p{N}]");

  record Run(Write write, List<@Nullable Object[]> rows) {}

  private final List<Column> key;
  private final IdentityHashMap<Write, Integer> latestRunOfWrite = new IdentityHashMap<>();
  private final Map<List<Object>, Integer> latestRunOfKey = new HashMap<>();
  private List<Run> runs = new ArrayList<>();

  Runs(List<Column> key) {
    this.key = key;
  }

  boolean isEmpty() {
    return runs.isEmpty();
  }

  @SuppressWarnings("ReferenceEquality") // Mapping makes one object of equal writes.
  void add(Write write, @Nullable Object[] row) {
    int run = runs.size() > RUNS_IN_STRICT_ORDER ? regroup(write, row) : runs.size() - 1;
    if (run < 0 || runs.get(run).write() != write) {
      run = runs.size();
      runs.add(new Run(write, new ArrayList<>()));
    }
    runs.get(run).rows().add(row);
  }

  /** The run for this row; -1 for a new one. Only runs from the regrouping's start are joined. */
  private int regroup(Write write, @Nullable Object[] row) {
    List<Object> rowKey = keyOf(write, row);
    int run = latestRunOfWrite.getOrDefault(write, -1);
    if (run < latestRunOfKey.getOrDefault(rowKey, 0)) {
      run = runs.size();
      runs.add(new Run(write, new ArrayList<>()));
      latestRunOfWrite.put(write, run);
    }
    if (!key.isEmpty()) {
      latestRunOfKey.put(rowKey, run);
    }
    return run;
  }

  /** Equal whenever a collation might find the keys equal. A false match only costs a statement. */
  private List<Object> keyOf(Write write, @Nullable Object[] row) {
    List<Object> parts = new ArrayList<>();
    for (int position : write.positionsOf(key)) {
      Object value = position < 0 ? null : row[position];
      if (value instanceof String text) {
        parts.add(
            NOT_SIGNIFICANT
                .matcher(Normalizer.normalize(text, Normalizer.Form.NFKD))
                .replaceAll("")
                .toUpperCase(Locale.ROOT));
      } else if (value != null) {
        parts.add(RowWriter.comparable(value));
      }
    }
    return parts;
  }

  List<Run> drain() {
    List<Run> drained = runs;
    runs = new ArrayList<>();
    latestRunOfWrite.clear();
    latestRunOfKey.clear();
    return drained;
  }
}
