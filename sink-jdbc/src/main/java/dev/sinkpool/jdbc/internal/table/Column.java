package dev.sinkpool.jdbc.internal.table;

import java.io.Serializable;

/**
 * A column of a table.
 *
 * @param sql the quoted name
 * @param refusesNull whether a null must be refused here, because the server would store something
 *     else
 */
public record Column(String name, String sql, ColumnType type, Absent absent, boolean refusesNull)
    implements Serializable {
  public Column(String name, String sql, ColumnType type, Absent absent) {
    this(name, sql, type, absent, false);
  }

  /** Whether the database numbers the rows in this column. */
  public boolean isCounted() {
    return absent == Absent.COUNTER || absent == Absent.IDENTITY;
  }

  /** What the database does when an insert leaves the column out. */
  public enum Absent {
    /** It stores null. */
    NULL,
    /** It stores a default, or may. */
    DEFAULT,
    /** It stores the next number. */
    COUNTER,
    /** It stores the next number, and the column cannot be updated. */
    IDENTITY,
    /** It computes the value, and takes no other. */
    COMPUTED,
    /** It fails. */
    ERROR
  }
}
