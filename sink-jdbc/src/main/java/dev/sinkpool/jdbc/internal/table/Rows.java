package dev.sinkpool.jdbc.internal.table;

import java.util.AbstractList;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Some rows of a {@link RowStore}. A bulk path reads their cells; any other takes them as arrays of
 * objects.
 */
public final class Rows extends AbstractList<@Nullable Object[]> {
  private final RowStore store;
  private final int @Nullable [] chosen;
  private final int from;
  private final int size;

  Rows(RowStore store, int @Nullable [] chosen, int from, int size) {
    this.store = store;
    this.chosen = chosen;
    this.from = from;
    this.size = size;
  }

  public RowStore store() {
    return store;
  }

  /** A row's first cell. */
  public int start(int row) {
    return store.start(place(row));
  }

  public Write write(int row) {
    return store.write(place(row));
  }

  public @Nullable Object value(int row, int column) {
    return store.value(start(row) + column);
  }

  @Override
  public @Nullable Object[] get(int row) {
    @Nullable Object[] values =
        new Object[store.start(place(Objects.checkIndex(row, size)) + 1) - start(row)];
    Arrays.setAll(values, column -> value(row, column));
    return values;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public Rows subList(int first, int until) {
    return new Rows(store, chosen, from + first, until - first);
  }

  /** The rows at these indexes. */
  public Rows select(IntStream rows) {
    int[] places = rows.map(this::place).toArray();
    return new Rows(store, places, 0, places.length);
  }

  private int place(int row) {
    return chosen == null ? from + row : chosen[from + row];
  }
}
