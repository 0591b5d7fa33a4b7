package dev.sinkpool.jdbc.internal.table;

import java.util.ArrayList;
import java.util.List;

/** The extent of nested lists that are known to be rectangular. */
public final class ArrayShape {
  private ArrayShape() {}

  /** The length at each depth, outermost first. */
  public static List<Integer> dimensions(List<?> array) {
    List<Integer> lengths = new ArrayList<>();
    for (Object level = array;
        level instanceof List<?> list;
        level = list.isEmpty() ? null : list.get(0)) {
      lengths.add(list.size());
    }
    return lengths;
  }
}
