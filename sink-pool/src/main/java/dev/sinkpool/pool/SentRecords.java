package dev.sinkpool.pool;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The records that a lease has sent since its last flush, with their positions. */
final class SentRecords<T> {
  private @Nullable Object[] records = new Object[256];
  private long[] positions = new long[256];
  private int size;

  void add(T record, long position) {
    if (size == records.length) {
      records = Arrays.copyOf(records, size * 4);
      positions = Arrays.copyOf(positions, size * 4);
    }
    records[size] = record;
    positions[size++] = position;
  }

  int size() {
    return size;
  }

  @SuppressWarnings("unchecked")
  T get(int index) {
    return (T) requireNonNull(records[index]);
  }

  long positionOf(int index) {
    return positions[index];
  }

  List<T> all() {
    return IntStream.range(0, size).mapToObj(this::get).toList();
  }

  /**
   * An object that was sent twice. It may have held other values the first time, which are gone.
   */
  Optional<T> findReused() {
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    return all().stream().filter(record -> !isConstant(record) && !seen.add(record)).findFirst();
  }

  private static boolean isConstant(Object record) {
    return record instanceof String
        || record instanceof Enum
        || record instanceof Boolean
        || (record instanceof Number
            && record instanceof Comparable
            && record.getClass().getClassLoader() == null);
  }

  void clear() {
    Arrays.fill(records, 0, size, null);
    size = 0;
  }
}
