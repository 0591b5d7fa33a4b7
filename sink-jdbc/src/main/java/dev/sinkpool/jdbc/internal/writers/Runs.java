package dev.sinkpool.jdbc.internal.writers;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Cuts rows into runs that one statement can write.
 *
 * <p>Records that alternate between shapes, or between upserts and deletions, would need a
 * statement each. Where the table cannot show the order of different keys, a row therefore joins
 * the latest run of its kind, unless that would carry it past another row with its key. Where it
 * can, inserts still share a statement, by naming the defaults that they want.
 */
public final class Runs {
  /** Runs of this many rows are fast enough as they are. */
  private static final int LONG_RUN = 200;

  private Runs() {}

  /** The rows in their order. */
  @SuppressWarnings("ReferenceEquality") // Mapping makes one object of equal writes.
  public static List<Rows> inOrder(Rows rows) {
    List<Rows> runs = new ArrayList<>();
    for (int from = 0, until = 1; from < rows.size(); until++) {
      if (until == rows.size() || rows.write(until) != rows.write(from)) {
        runs.add(rows.subList(from, until));
        from = until;
      }
    }
    return runs;
  }

  public static boolean areShort(List<Rows> runs, int rows) {
    return runs.size() > 2 && rows / runs.size() < LONG_RUN;
  }

  /** Fewer runs with the same effect, if nobody could tell. */
  public static Optional<List<Rows>> regrouped(Rows rows, List<Column> key) {
    Table table = rows.write(0).table();
    if (table.showsOrder(key)
        || writesOf(rows).stream().anyMatch(Write::movesRow)
        || (table.has(Table.Trait.REFERENCED)
            && writesOf(rows).stream().anyMatch(write -> write.action() == Write.Action.DELETE))) {
      return Optional.empty();
    }
    boolean exact = table.comparesExactly(key);
    List<IntStream.Builder> runs = new ArrayList<>();
    IdentityHashMap<Write, Integer> latestOfWrite = new IdentityHashMap<>();
    IdentityHashMap<Write, int[]> keyPositions = new IdentityHashMap<>();
    Map<Object, Integer> latestOfKey = new HashMap<>();
    for (int row = 0; row < rows.size(); row++) {
      Write write = rows.write(row);
      List<Object> rowKey =
          keyOf(
              rows,
              row,
              keyPositions.computeIfAbsent(write, same -> write.positionsOf(key)),
              exact);
      if (rowKey == null) {
        return Optional.empty();
      }
      int joined = latestOfWrite.getOrDefault(write, -1);
      if (joined < latestOfKey.getOrDefault(rowKey, 0)) {
        joined = runs.size();
        runs.add(IntStream.builder());
        latestOfWrite.put(write, joined);
      }
      if (!key.isEmpty()) {
        latestOfKey.put(rowKey, joined);
      }
      runs.get(joined).add(row);
    }
    return Optional.of(runs.stream().map(run -> rows.select(run.build())).toList());
  }

  /** The rows in their order, cut wherever a key may come a second time. */
  public static List<Rows> withoutRepeats(Rows rows) {
    Write write = rows.write(0);
    int[] key = write.positionsOf(write.key());
    boolean exact = write.table().comparesExactly(write.key());
    List<Rows> runs = new ArrayList<>();
    Set<@Nullable List<Object>> seen = new HashSet<>();
    int from = 0;
    for (int row = 0; row < rows.size(); row++) {
      List<Object> rowKey = keyOf(rows, row, key, exact);
      if (row > from && (rowKey == null || seen.contains(null) || seen.contains(rowKey))) {
        runs.add(rows.subList(from, row));
        seen.clear();
        from = row;
      }
      seen.add(rowKey);
    }
    runs.add(rows.subList(from, rows.size()));
    return runs;
  }

  /** Equal whenever the database might find the keys equal; null if that cannot be told. */
  private static @Nullable List<Object> keyOf(Rows rows, int row, int[] positions, boolean exact) {
    List<Object> parts = new ArrayList<>(positions.length);
    for (int position : positions) {
      Object value = position < 0 ? null : rows.value(row, position);
      if (value != null && (exact || value instanceof Long)) {
        parts.add(RowWriter.comparable(value));
      } else if (value instanceof String text && text.chars().allMatch(c -> c < 128)) {
        // A collation may ignore case, punctuation and the zeros before a number.
        parts.add(
            text.chars()
                .filter(c -> Character.isLetterOrDigit(c) && c != '0')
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
  public static Optional<Rows> withDefaults(Rows rows) {
    Set<Write> writes = writesOf(rows);
    Table table = rows.write(0).table();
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
    Write merged = new Write(table, Write.Action.INSERT, columns, List.of(), null);
    RowStore store = new RowStore();
    for (int row = 0; row < rows.size(); row++) {
      int cell = store.open(columns.size());
      for (int source : requireNonNull(positions.get(rows.write(row)))) {
        store.putObject(cell++, source < 0 ? Write.DEFAULT : rows.value(row, source));
      }
      store.keep(merged, columns.size());
    }
    return Optional.of(store.rows(0, store.size()));
  }

  private static Set<Write> writesOf(Rows rows) {
    Set<Write> writes = Collections.newSetFromMap(new IdentityHashMap<>());
    IntStream.range(0, rows.size()).mapToObj(rows::write).forEach(writes::add);
    return writes;
  }
}
