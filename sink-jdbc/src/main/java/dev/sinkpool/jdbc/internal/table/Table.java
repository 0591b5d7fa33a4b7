package dev.sinkpool.jdbc.internal.table;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A table as the database described it.
 *
 * @param name its exact name, with its schema
 * @param sql that name, quoted
 * @param uniqueKeys the columns of each unique index, the primary key's too; an empty set for an
 *     index that cannot serve as a key
 * @param onBegin a statement to run at the start of each transaction, or empty
 */
public record Table(
    TableName name,
    String sql,
    List<Column> columns,
    List<String> primaryKey,
    List<Set<String>> uniqueKeys,
    Set<Trait> traits,
    String onBegin) {

  /** What changes the way a table is written. */
  public enum Trait {
    /** It has, or may have, triggers. */
    TRIGGERS,
    /** A failed batch cannot be undone. */
    NO_ROLLBACK,
    /** A bulk load would be refused, or would bypass its rules. */
    NO_BULK_LOAD
  }

  public boolean has(Trait trait) {
    return traits.contains(trait);
  }

  /** Whether a unique index covers exactly these columns. */
  public boolean isUnique(List<Column> key) {
    return uniqueKeys.contains(key.stream().map(Column::name).collect(Collectors.toSet()));
  }
}
