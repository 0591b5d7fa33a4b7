package dev.sinkpool.jdbc.internal.table;

/**
 * A column of a table.
 *
 * @param sql the quoted name
 */
public record Column(String name, String sql, ColumnType type, Absent absent) {

  /** What the database does when an insert leaves the column out. */
  public enum Absent {
    /** It stores null. */
    NULL,
    /** It stores a default, or may. */
    DEFAULT,
    /** It stores the next number, and the column cannot be updated. */
    IDENTITY,
    /** It computes the value, and takes no other. */
    COMPUTED,
    /** It fails. */
    ERROR
  }
}
