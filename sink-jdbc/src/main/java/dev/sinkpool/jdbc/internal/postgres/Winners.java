package dev.sinkpool.jdbc.internal.postgres;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.jdbc.internal.RowWriter;
import dev.sinkpool.jdbc.internal.table.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one row for each key, since ON CONFLICT refuses to touch a row twice. Keys that only the
 * server finds equal, by a collation say, get the flush refused, and splitting it then applies them
 * in order.
 */
final class Winners {
  private Winners() {}

  /** The last row of each key; with a version, the first of those with the highest. */
  static List<@Nullable Object[]> of(Write write, List<@Nullable Object[]> rows) {
    int[] key = write.positionsOf(write.key());
    int version = write.version() == null ? -1 : write.columns().indexOf(write.version());
    Map<Object, @Nullable Object[]> winners = new LinkedHashMap<>(rows.size() * 2);
    for (@Nullable Object[] row : rows) {
      winners.merge(
          keyOf(row, key),
          row,
          (earlier, later) ->
              version < 0 || isLess(earlier[version], later[version]) ? later : earlier);
    }
    return winners.size() == rows.size() ? rows : new ArrayList<>(winners.values());
  }

  private static Object keyOf(@Nullable Object[] row, int[] key) {
    Object[] parts = new Object[key.length];
    for (int i = 0; i < key.length; i++) {
      Object value = row[key[i]];
      parts[i] = value == null ? new Object() : RowWriter.comparable(value); // null equals nothing
    }
    return parts.length == 1 ? parts[0] : Arrays.asList(parts);
  }

  @SuppressWarnings("unchecked") // A version is of an ordered kind, and never null.
  private static boolean isLess(@Nullable Object a, @Nullable Object b) {
    return ((Comparable<Object>) requireNonNull(a)).compareTo(requireNonNull(b)) < 0;
  }
}
