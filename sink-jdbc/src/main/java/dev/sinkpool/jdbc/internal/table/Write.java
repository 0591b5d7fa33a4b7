package dev.sinkpool.jdbc.internal.table;

import static java.util.stream.Collectors.joining;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One kind of statement. Its rows are arrays with a value for each of its columns.
 *
 * @param columns for a deletion, the key and then perhaps the version
 * @param key empty for an insert; among the columns, unless the database works a part of it out
 * @param version among the columns, if only older rows may be changed
 * @param counters the columns that an increment adds to
 * @param insertOnly the columns that an update leaves alone
 * @param movesRow whether each row goes on, after its columns, with the key that it had before
 */
public record Write(
    Table table,
    Action action,
    List<Column> columns,
    List<Column> key,
    @Nullable Column version,
    List<Column> counters,
    List<Column> insertOnly,
    boolean movesRow)
    implements Serializable {
  public Write(
      Table table,
      Action action,
      List<Column> columns,
      List<Column> key,
      @Nullable Column version) {
    this(table, action, columns, key, version, List.of(), List.of(), false);
  }

  /** In place of a value in an inserted row: the column's default. */
  public static final Object DEFAULT = new Object();

  /** What to do with a row. */
  public enum Action {
    INSERT,
    INSERT_OR_IGNORE,
    UPSERT,
    UPDATE,
    INCREMENT,
    DELETE
  }

  /** The columns that a row with a known key replaces. */
  public List<Column> updated() {
    return columns.stream()
        .filter(
            column ->
                merges()
                    && action != Action.INSERT_OR_IGNORE
                    && !key.contains(column)
                    && !insertOnly.contains(column)
                    && column.absent() != Column.Absent.IDENTITY)
        .toList();
  }

  /**
   * What an updated column becomes, given how the statement spells its stored value and the new
   * one.
   */
  public String newValue(Column column, String stored, String given) {
    return adds(column) ? "COALESCE(" + stored + ", 0) + COALESCE(" + given + ", 0)" : given;
  }

  /** Whether the record's number is added to the stored one. */
  public boolean adds(Column column) {
    return counters.contains(column);
  }

  /** The columns of the key that may be null, though no stored row would then count as the same. */
  public List<Column> nullableKey() {
    return key.stream()
        .filter(
            column ->
                merges()
                    && !table.has(Table.Trait.NULLS_EQUAL)
                    && !table.primaryKey().contains(column.name())
                    && (column.absent() == Column.Absent.NULL
                        || column.absent() == Column.Absent.DEFAULT))
        .toList();
  }

  /** The columns that could be written, and are not. */
  public List<Column> omitted() {
    return table.columns().stream()
        .filter(column -> column.absent() != Column.Absent.COMPUTED && !columns.contains(column))
        .toList();
  }

  /** Whether the table numbers the rows. */
  public boolean omitsCounter() {
    return omitted().stream().anyMatch(Column::isCounted);
  }

  /** The column in which an upsert would draw a number even for a row that it only updates. */
  public Optional<Column> wastedCounter() {
    return omitted().stream()
        .filter(
            column ->
                column.isCounted() && merges() && hasKey() && !table.has(Table.Trait.UNREADABLE))
        .findFirst();
  }

  /** The same write with one more column at its end, which only a new row takes. */
  public Write alsoInserting(Column column) {
    UnaryOperator<List<Column>> more =
        some -> Stream.concat(some.stream(), Stream.of(column)).toList();
    return new Write(
        table,
        action,
        more.apply(columns),
        key,
        version,
        counters,
        more.apply(insertOnly),
        movesRow);
  }

  /** Whether its rows hold the whole key. */
  public boolean hasKey() {
    return columns.containsAll(key);
  }

  /**
   * Whether a row that came twice could show, as it does if the table makes up a part of its key.
   */
  public boolean showsRepeat() {
    return action == Action.INSERT
        || action == Action.INCREMENT
        || (!hasKey() && omitted().stream().anyMatch(key::contains));
  }

  /** Whether what becomes of a row depends on whether its key is known. */
  public boolean merges() {
    return action != Action.INSERT && action != Action.DELETE;
  }

  /**
   * Whether it is an update, or lacks a column that a new row needs and so can hardly be anything
   * else.
   */
  public boolean isUpdate() {
    return hasKey()
        && !updated().isEmpty()
        && (action == Action.UPDATE
            || omitted().stream().anyMatch(column -> column.absent() == Column.Absent.ERROR));
  }

  /** Whether an update to the same values can be found, and left out with nothing to tell. */
  public boolean sparesUnchangedRows() {
    return (action == Action.UPSERT || action == Action.UPDATE)
        && version == null
        && Stream.of(
                Table.Trait.TRIGGERS,
                Table.Trait.HISTORY,
                Table.Trait.NO_BULK_LOAD,
                Table.Trait.UNREADABLE)
            .noneMatch(table::has);
  }

  /** Where in a row the values of these columns are. */
  public int[] positionsOf(List<Column> some) {
    return some.stream().mapToInt(columns::indexOf).toArray();
  }

  /** {@code INSERT INTO t (a, b)}. */
  public String insertInto() {
    return "INSERT INTO " + table.sql() + " (" + list(columns, Column::sql) + ")";
  }

  /** {@code (?, ?)}. */
  public String placeholders() {
    return "(" + list(columns, column -> "?") + ")";
  }

  /** {@code a = ? AND b = ?}. */
  public String keyMatches() {
    return key.stream().map(column -> column.sql() + " = ?").collect(joining(" AND "));
  }

  public static String list(List<Column> columns, Function<Column, String> sql) {
    return columns.stream().map(sql).collect(joining(", "));
  }
}
