package dev.sinkpool.jdbc.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Cuts rows into runs that one statement can write.
 *
 * <p>Records that alternate between shapes, or between upserts and deletions, would need a
 * statement each. Where the table cannot show the order of different keys, a row therefore joins
 * the latest run of its kind, unless that would carry it past another row with its key. Where it
 * can, inserts still share a statement, by naming the defaults that they want.
 */
final class Runs {
  /** Runs of this many rows are fast enough as they are. */
  private static final int LONG_RUN = 200;

  record Run(Write write, List<@Nullable Object[]> rows) {}

  private Runs() {}

  /** The rows in their order, given the write of each. */
  @SuppressWarnings("ReferenceEquality") // Mapping makes one object of equal writes.
  static List<Run> inOrder(List<Write> writes, List<@Nullable Object[]> rows) {
    List<Run> runs = new ArrayList<>();
    for (int from = 0, until = 1; from < writes.size(); until++) {
      if (until == writes.size() || writes.get(until) != writes.get(from)) {
        runs.add(new Run(writes.get(from), rows.subList(from, until)));
        from = until;
      }
    }
    return runs;
  }

  static boolean areShort(List<Run> runs, int rows) {
    return runs.size() > 2 && rows / runs.size() < LONG_RUN;
  }

  /** Fewer runs with the same effect, if nobody could tell. */
  static Optional<List<Run>> regrouped(List<Run> runs, List<Column> key) {
    Table table = runs.get(0).write().table();
    if (table.showsOrder(key)
        || (table.has(Table.Trait.REFERENCED)
            && runs.stream().anyMatch(run -> run.write().action() == Write.Action.DELETE))) {
      return Optional.empty();
    }
    boolean exact = table.comparesExactly(key);
    List<Run> regrouped = new ArrayList<>();
    IdentityHashMap<Write, Integer> latestOfWrite = new IdentityHashMap<>();
    IdentityHashMap<Write, int[]> keyPositions = new IdentityHashMap<>();
    Map<Object, Integer> latestOfKey = new HashMap<>();
    for (Run run : runs) {
      int[] positions = keyPositions.computeIfAbsent(run.write(), write -> write.positionsOf(key));
      for (@Nullable Object[] row : run.rows()) {
        List<Object> rowKey = keyOf(row, positions, exact);
        if (rowKey == null) {
          return Optional.empty();
        }
        int joined = latestOfWrite.getOrDefault(run.write(), -1);
        if (joined < latestOfKey.getOrDefault(rowKey, 0)) {
          joined = regrouped.size();
          regrouped.add(new Run(run.write(), new ArrayList<>()));
          latestOfWrite.put(run.write(), joined);
        }
        if (!key.isEmpty()) {
          latestOfKey.put(rowKey, joined);
        }
        regrouped.get(joined).rows().add(row);
      }
    }
    return Optional.of(regrouped);
  }

  /** Equal whenever the database might find the keys equal; null if that cannot be told. */
  private static @Nullable List<Object> keyOf(
      @Nullable Object[] row, int[] positions, boolean exact) {
    List<Object> parts = new ArrayList<>(positions.length);
    for (int position : positions) {
      Object value = position < 0 ? null : row[position];
      if (value != null && (exact || value instanceof Long)) {
        parts.add(RowWriter.comparable(value));
      } else if (value instanceof String text && text.chars().allMatch(c -> c < 128)) {
        parts.add(
            text.chars()
                .filter(Character::isLetterOrDigit)
                .filter(c -> c != '0')
                .map(Character::toLowerCase)
                .boxed()
                .toList());
      } else {
        return null;
      }
    }
    return parts;
  }

  /**
   * One run in which {@link Write#DEFAULT} fills the gaps, if all are inserts that differ only in
   * defaults.
   */
  static Optional<Run> withDefaults(List<Run> runs) {
    Set<Write> writes = Collections.newSetFromMap(new IdentityHashMap<>());
    runs.forEach(run -> writes.add(run.write()));
    Table table = runs.get(0).write().table();
    List<Column> columns =
        table.columns().stream()
            .filter(column -> writes.stream().anyMatch(write -> write.columns().contains(column)))
            .toList();
    IdentityHashMap<Write, int[]> positions = new IdentityHashMap<>();
    for (Write write : writes) {
      if (write.action() != Write.Action.INSERT
          || write.omitted().stream()
              .anyMatch(
                  column -> columns.contains(column) && column.absent() != Column.Absent.DEFAULT)) {
        return Optional.empty();
      }
      positions.put(write, write.positionsOf(columns));
    }
    List<@Nullable Object[]> rows = new ArrayList<>();
    for (Run run : runs) {
      int[] sources = requireNonNull(positions.get(run.write()));
      for (@Nullable Object[] row : run.rows()) {
        rows.add(
            Arrays.stream(sources)
                .mapToObj(source -> source < 0 ? Write.DEFAULT : row[source])
                .toArray());
      }
    }
    return Optional.of(
        new Run(new Write(table, Write.Action.INSERT, columns, List.of(), null), rows));
  }
}
