package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The tables of one transaction, in the order of their foreign keys.
 *
 * @param hasCycle whether two or more of them refer to each other, so that no order suits all keys
 */
record Family(List<Difference> parentsFirst, boolean hasCycle) {
  /** Throws if a table occurs twice. */
  static Family of(List<Difference> all) {
    Map<String, Difference> byName = new TreeMap<>();
    for (Difference one : all) {
      if (byName.put(one.table().sql(), one) != null) {
        throw new FatalException(
            "the transaction writes " + one.table().name() + " twice; unite the two DataFrames");
      }
    }
    List<Difference> left = new ArrayList<>(byName.values());
    List<Difference> ordered = new ArrayList<>();
    boolean hasCycle = false;
    while (!left.isEmpty()) {
      Optional<Difference> root =
          left.stream().filter(child -> parentAmong(left, child).isEmpty()).findFirst();
      hasCycle |= root.isEmpty();
      Difference next = root.orElseGet(() -> memberOfCycle(left));
      left.remove(next);
      ordered.add(next);
    }
    return new Family(ordered, hasCycle);
  }

  private static Optional<Difference> parentAmong(List<Difference> tables, Difference child) {
    return tables.stream()
        .filter(parent -> !parent.equals(child) && parent.isParentOf(child.table().name()))
        .findFirst();
  }

  /** Each of these has a parent among them, so going from parent to parent ends in a cycle. */
  private static Difference memberOfCycle(List<Difference> tables) {
    Difference table = tables.get(0);
    for (int steps = 0; steps < tables.size(); steps++) {
      table = parentAmong(tables, table).orElseThrow();
    }
    return table;
  }

  List<Difference> childrenFirst() {
    List<Difference> reversed = new ArrayList<>(parentsFirst);
    Collections.reverse(reversed);
    return reversed;
  }

  Optional<Difference> member(TableName table) {
    return parentsFirst.stream().filter(member -> member.table().name().equals(table)).findFirst();
  }

  /** Whether a row of the table may have to wait for others of its own, or of a later table. */
  boolean isEntangled(Difference member) {
    return hasCycle || member.isParentOf(member.table().name());
  }
}
