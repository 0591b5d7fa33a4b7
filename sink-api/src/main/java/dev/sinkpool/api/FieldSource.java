package dev.sinkpool.api;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A record in a form of its own, such as a row of Spark's or a line of JSON, which {@link Fields}
 * can show without copying it. It must not change.
 */
public interface FieldSource {
  /** An immutable list. Records with the same names should share it. */
  List<String> names();

  /** Hands each value to the visitor, in order. */
  void read(FieldVisitor visitor);

  /** The values as objects. */
  default @Nullable Object[] values() {
    @Nullable Object[] values = new Object[names().size()];
    read((index, value) -> values[index] = value);
    return values;
  }

  /** The JSON text, in UTF-8, that the record was read from, if it was. */
  default Optional<byte[]> json() {
    return Optional.empty();
  }

  /** Whether the record is an event of a database's log, which says what has become of a row. */
  default boolean isEvent() {
    return false;
  }

  /** Whether the record says that the row with its key is gone. */
  default boolean isDeletion() {
    return false;
  }

  /** Whether a change has left out values that it did not touch, which the target must keep. */
  default boolean isPartial() {
    return false;
  }

  /**
   * The key of the message that this record came in, where that names its row. It supplies the key
   * columns that the record lacks. A bare value is one field, whose name is empty.
   */
  default Optional<Fields> messageKey() {
    return Optional.empty();
  }

  /**
   * The row as it was before this change. If its key was another, no row with that key may stay.
   */
  default Optional<Fields> before() {
    return Optional.empty();
  }
}
