package dev.sinkpool.api;

import java.io.Serializable;
import java.util.List;

/** The fields that all records of a write have, as a Dataset or a class declares them. */
public record Schema(List<Field> fields) implements Serializable {
  public Schema {
    fields = List.copyOf(fields);
  }

  /** The kinds of values. Later releases may add more. */
  public enum Type {
    BOOLEAN,
    BYTE,
    SHORT,
    INT,
    LONG,
    FLOAT,
    DOUBLE,
    DECIMAL,
    TEXT,
    BYTES,
    UUID,
    DATE,
    TIME,
    /** A date and time without a zone. */
    LOCAL_TIMESTAMP,
    INSTANT,
    ARRAY,
    /** A map or a nested record. */
    STRUCTURE,
    /** Any other, or not known. */
    OTHER
  }

  /**
   * One field.
   *
   * @param precision of a decimal; 0 if it is not known
   * @param children an array's element, or a nested record's fields
   */
  public record Field(
      String name, Type type, int precision, int scale, boolean nullable, List<Field> children)
      implements Serializable {
    public Field {
      children = List.copyOf(children);
    }

    /** A field that may be null, and has neither digits nor children. */
    public Field(String name, Type type) {
      this(name, type, 0, 0, true, List.of());
    }
  }
}
