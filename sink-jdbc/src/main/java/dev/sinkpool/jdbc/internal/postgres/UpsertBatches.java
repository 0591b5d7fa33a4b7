package dev.sinkpool.jdbc.internal.postgres;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.support.ValueForm;
import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Cuts upserts into statements that each hold a key once, since ON CONFLICT refuses to touch a row
 * twice. Keys that only the server finds equal, by a collation say, get the flush refused, and
 * splitting it then applies them in order.
 */
final class UpsertBatches {
  private final int[] key;
  private final int version;
  private final boolean keepsOrder;
  private final boolean dropsOverwritten;
  private final int[] nullIsRefused;

  UpsertBatches(Write write) {
    Table table = write.table();
    this.key = write.positionsOf(write.key());
    this.version = write.version() == null ? -1 : write.columns().indexOf(write.version());
    this.keepsOrder = table.showsOrder(write.key()) || !table.comparesExactly(write.key());
    // A row may be left out only if the server could not have refused it, nor kept a part of it.
    this.dropsOverwritten =
        !keepsOrder
            && write.action() == Write.Action.UPSERT
            && write.insertOnly().isEmpty()
            && !table.has(Table.Trait.CHECKS)
            && write.columns().stream()
                .map(column -> column.type().scalar().kind())
                .noneMatch(kind -> kind == Kind.OTHER || kind == Kind.JSON);
    this.nullIsRefused =
        write.positionsOf(
            write.columns().stream()
                .filter(column -> column.absent() != Column.Absent.NULL)
                .toList());
  }

  List<Rows> of(Rows rows) {
    if (keysRise(rows)) {
      return List.of(rows);
    }
    List<List<Integer>> batches = new ArrayList<>();
    Map<Object, Place> latest = new HashMap<>(rows.size() * 2);
    for (int row = 0; row < rows.size(); row++) {
      Object rowKey = keyOf(rows, row);
      Place earlier = latest.get(rowKey);
      if (earlier != null && overwrites(rows, row, batches.get(earlier.batch()), earlier.index())) {
        continue;
      }
      int batch =
          Math.max(earlier == null ? 0 : earlier.batch() + 1, keepsOrder ? batches.size() - 1 : 0);
      if (batch == batches.size()) {
        batches.add(new ArrayList<>());
      }
      latest.put(rowKey, new Place(batch, batches.get(batch).size()));
      batches.get(batch).add(row);
    }
    return batches.stream().map(batch -> rows.select(batch.stream().mapToInt(row -> row))).toList();
  }

  private record Place(int batch, int index) {}

  private boolean keysRise(Rows rows) {
    RowStore store = rows.store();
    long last = Long.MIN_VALUE;
    for (int row = 0; row < rows.size(); row++) {
      int cell = rows.start(row) + key[0];
      if (store.form(cell) != ValueForm.LONG || store.number(cell) <= last) {
        return false;
      }
      last = store.number(cell);
    }
    return true;
  }

  /**
   * Leaves the winner of the two rows in the earlier one's place, if the loser is surely harmless.
   */
  private boolean overwrites(Rows rows, int row, List<Integer> batch, int index) {
    if (!dropsOverwritten) {
      return false;
    }
    int earlier = batch.get(index);
    for (int column : nullIsRefused) {
      if (rows.value(row, column) == null || rows.value(earlier, column) == null) {
        return false;
      }
    }
    if (version < 0 || isLess(rows.value(earlier, version), rows.value(row, version))) {
      batch.set(index, row);
    }
    return true;
  }

  private Object keyOf(Rows rows, int row) {
    Object[] parts = new Object[key.length];
    for (int i = 0; i < key.length; i++) {
      Object value = rows.value(row, key[i]);
      parts[i] = value == null ? new Object() : RowWriter.comparable(value); // null equals nothing
    }
    return parts.length == 1 ? parts[0] : Arrays.asList(parts);
  }

  @SuppressWarnings("unchecked") // A version is of an ordered kind, and never null.
  private static boolean isLess(@Nullable Object a, @Nullable Object b) {
    return ((Comparable<Object>) requireNonNull(a)).compareTo(requireNonNull(b)) < 0;
  }
}
