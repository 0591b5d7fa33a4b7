package dev.sinkpool.api;

import java.io.Serializable;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A test of a table's rows, under SQL's logic of null. Texts compare by their code points. Values
 * are never null, except in {@link Slices}.
 */
public sealed interface Condition extends Serializable {
  /** True if there are no parts. */
  record All(List<Condition> parts) implements Condition {}

  /** False if there are no parts. */
  record Any(List<Condition> parts) implements Condition {}

  record Not(Condition part) implements Condition {}

  record IsNull(String column) implements Condition {}

  record In(String column, List<Object> values) implements Condition {}

  record Below(String column, Object limit, boolean orEqual) implements Condition {}

  /**
   * The rows that share the values of some fields with a record.
   *
   * @param values the combinations that the records hold; none while those are not known
   */
  record Slices(List<String> fields, Set<List<@Nullable Object>> values) implements Condition {
    private static final int MOST_VALUES = 10_000;

    /** A copy to which the slices of records can be added. */
    public Slices open() {
      return new Slices(fields, new HashSet<>(values));
    }

    public void add(Fields record) {
      add(fields.stream().map(record::get).toList());
    }

    public void add(List<@Nullable Object> slice) {
      if (values.add(slice) && values.size() * fields.size() > MOST_VALUES) {
        throw new FatalException(
            "the rows hold more than "
                + MOST_VALUES / fields.size()
                + " slices by "
                + fields
                + ", which is the most for a dynamic overwrite; use replaceWhere with a range");
      }
    }
  }
}
