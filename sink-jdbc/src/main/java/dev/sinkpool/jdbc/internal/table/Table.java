package dev.sinkpool.jdbc.internal.table;

import java.io.Serializable;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;

/**
 * A table as the database described it.
 *
 * @param name its exact name, with its schema
 * @param sql that name, quoted
 * @param uniqueKeys the columns of each unique index, the primary key's too; an empty set for an
 *     index that cannot serve as a key
 * @param deferredCheck a statement that fails if a deferred constraint is violated, or empty
 */
public record Table(
    TableName name,
    String sql,
    List<Column> columns,
    List<String> primaryKey,
    List<Set<String>> uniqueKeys,
    Set<Trait> traits,
    String deferredCheck)
    implements Serializable {

  /** What changes the way a table is written. */
  public enum Trait {
    /** It has, or may have, triggers or other code of the user's that runs for each row. */
    TRIGGERS,
    /** Such code may change a new row, or judge it, before it is stored. */
    REWRITES_INSERTS,
    /** It has, or may have, a trigger for insertions or deletions that has no like for updates. */
    MISSES_UPDATES,
    /**
     * Something happens at the end of each statement, so one of many rows differs from many of one.
     */
    SEES_STATEMENTS,
    /**
     * Rows with different keys depend on their order for some other reason, such as a reference to
     * itself.
     */
    ORDERED,
    /** A foreign key refers to it, so a deletion can have effects elsewhere. */
    REFERENCED,
    /** It may refuse a value that suits its column's type. */
    CHECKS,
    /** It refers to itself, and that is checked only at commit. */
    DEFERRED_SELF_REFERENCE,
    /** Texts in its unique indexes are equal only if Java finds them so. */
    EXACT_TEXT,
    /** Its unique indexes take two nulls for the same value. */
    NULLS_EQUAL,
    /** It keeps each version of a row, but only one from each statement. */
    HISTORY,
    /** Other tables inherit from it. Their rows show in it, but its indexes do not cover them. */
    INHERITED,
    /** It has no indexes of its own, as a view has none. */
    VIEW,
    /** This user may not read all of its columns. */
    UNREADABLE,
    /** A failed batch cannot be undone. */
    NO_ROLLBACK,

    /** A bulk load would be refused, or would bypass its rules. */
    NO_BULK_LOAD
  }

  public boolean has(Trait trait) {
    return traits.contains(trait);
  }

  /** Whether values of these columns are equal for the database just when they are for Java. */
  public boolean comparesExactly(List<Column> key) {
    return key.stream()
        .allMatch(
            column ->
                switch (column.type().kind()) {
                  case BOOLEAN, INTEGER, UNSIGNED, DECIMAL, DATE, TIME, TIMESTAMP, INSTANT, UUID ->
                      true;
                  case TEXT, BYTES -> has(Trait.EXACT_TEXT) && isUnique(key);
                  default -> false;
                });
  }

  /** Whether anyone could tell in which order the rows of different keys were written. */
  public boolean showsOrder(List<Column> key) {
    return has(Trait.TRIGGERS)
        || has(Trait.ORDERED)
        || (!key.isEmpty() && uniqueKeys.size() > 1)
        || columns.stream().anyMatch(column -> column.isCounted() && !key.contains(column));
  }

  /** Whether a unique index covers exactly these columns. */
  public boolean isUnique(List<Column> key) {
    return uniqueKeys.contains(key.stream().map(Column::name).collect(Collectors.toSet()));
  }
}
