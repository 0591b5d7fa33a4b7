package dev.sinkpool.jdbc.internal.mapping;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.mapping.Rules.UnknownFields;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Column.Absent;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import dev.sinkpool.jdbc.internal.table.Write.Action;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The layouts of one list of field names: a record may be stored, delete its row or move it. */
final class Shape {
  private final Matching matching;
  private final Target target;
  private final Table table;
  private final Rules rules;
  private final List<Column> key;
  private @Nullable Layout storing;
  private @Nullable Layout moving;
  private @Nullable Layout deleting;
  private @Nullable Layout deletingAnyVersion;

  /**
   * What all shapes of one table share.
   *
   * @param writes makes one object of equal writes
   */
  record Target(
      Table table,
      Rules rules,
      Limits limits,
      List<Column> key,
      @Nullable Column version,
      List<Column> counters,
      List<Column> insertOnly,
      Map<Column, CellWriter> cells,
      Map<Write, Write> writes,
      RowStore store) {}

  Shape(List<String> names, Target target) {
    this.matching = new Matching(names, target.table().columns(), target.rules());
    this.target = target;
    this.table = target.table();
    this.rules = target.rules();
    this.key = target.key();
  }

  Matching matching() {
    return matching;
  }

  Layout layoutOf(Fields fields, boolean isDeletion) {
    if (isDeletion) {
      // Its version may be made up: Debezium fills in what the origin has not logged.
      if (deletingAnyVersion == null) {
        deletingAnyVersion = layout(delete(null));
      }
      return deletingAnyVersion;
    }
    if (isMarked(fields)) {
      if (deleting == null) {
        deleting = layout(delete(target.version()));
      }
      return deleting;
    }
    if (storing == null) {
      storing = layout(store(false));
    }
    return storing;
  }

  /** Whether the settings make the record a deletion. */
  boolean isMarked(Fields fields) {
    int markerAt = matching.markerAt();
    return rules.mode() == Mode.DELETE
        || (markerAt >= 0 && requireNonNull(rules.deleteMarker()).marks(fields.get(markerAt)));
  }

  /**
   * For records that have this shape's fields, and after those the key that their row had before.
   */
  Layout moving() {
    if (moving == null) {
      moving = layout(store(true));
    }
    return moving;
  }

  private Write delete(@Nullable Column version) {
    if (key.isEmpty()) {
      throw new FatalException(
          "a deletion has arrived, but in mode insert "
              + table.name()
              + " has no key to delete by; set mode = upsert");
    }
    return new Write(
        table,
        Action.DELETE,
        Stream.concat(key.stream(), Stream.ofNullable(version)).toList(),
        key,
        version);
  }

  Write store(boolean movesRow) {
    requireColumns();
    if (rules.mode() == Mode.UPDATE && !key.stream().allMatch(matching::isGiven)) {
      throw new BadRecordException(
          "an update needs the whole key, " + Write.list(key, Column::name));
    }
    if (rules.mode() == Mode.INSERT || !canFindRow()) {
      // Sending the nulls lets records with and without optional fields share a statement.
      return new Write(
          table, Action.INSERT, columns(column -> column.absent() == Absent.NULL), List.of(), null);
    }
    Action action =
        switch (rules.mode()) {
          case INSERT_OR_IGNORE -> Action.INSERT_OR_IGNORE;
          case INCREMENT -> Action.INCREMENT;
          case UPDATE -> Action.UPDATE;
          default -> Action.UPSERT;
        };
    Write write =
        new Write(
            table,
            action,
            columns(column -> column.equals(target.version()) || isNullKey(column)),
            key,
            target.version(),
            action == Action.INCREMENT ? counters() : List.of(),
            target.insertOnly(),
            movesRow);
    if (action == Action.UPDATE && write.updated().isEmpty()) {
      throw new BadRecordException("it has nothing to update, beside its key");
    }
    return write;
  }

  /** A part of the key that is null unless it is given. */
  private boolean isNullKey(Column column) {
    return key.contains(column) && column.absent() == Absent.NULL;
  }

  private List<Column> counters() {
    if (!target.counters().isEmpty()) {
      return target.counters();
    }
    List<Column> numbers =
        table.columns().stream()
            .filter(column -> matching.isGiven(column) && !key.contains(column))
            .filter(column -> column.type().kind().isNumber() && !column.type().isFlag())
            .toList();
    if (numbers.size() > 1) {
      throw new FatalException(
          "mode increment could add to each of "
              + Write.list(numbers, Column::name)
              + "; set counters to those that it should add to, and the others are replaced");
    }
    return numbers;
  }

  private void requireColumns() {
    Wrappers.refuse(matching);
    for (String name : rules.ignored()) {
      if (name.contains(".")
          && !matching.names().contains(name)
          && matching.names().contains(name.substring(0, name.indexOf('.')))) {
        throw new FatalException(
            "ignore-fields names " + name + ", but only a whole field can be left out");
      }
    }
    for (String name : matching.unmatched()) {
      String lack =
          "table "
              + table.name()
              + (matching.isComputed(name)
                  ? " computes its own value for the field "
                  : " has no writable column for the field ")
              + Text.quote(name);
      if (rules.unknownFields() != UnknownFields.WARN) {
        throw new BadRecordException(
            lack
                + (matching.isComputed(name)
                    ? "; ignore-fields would leave it out"
                    : "; add the column, or name the field in ignore-fields to leave it out"));
      }
      LogOnce.warn(
          lack + ", so its value is discarded; unknown-fields = reject would refuse such records");
    }
    if (!matching.names().isEmpty() && table.columns().stream().noneMatch(matching::isGiven)) {
      throw new BadRecordException("none of its fields matches a column of " + table.name());
    }
  }

  /**
   * A key that the database numbers is new. One that it computes, or has a default for, may be
   * known.
   */
  private boolean canFindRow() {
    List<Column> missing =
        key.stream().filter(column -> !matching.isGiven(column) && !isNullKey(column)).toList();
    if (missing.isEmpty()) {
      return true;
    }
    if (missing.stream().anyMatch(Column::isCounted)
        || table.columns().stream().noneMatch(matching::isGiven)) {
      return false;
    }
    if (target.limits().findsConflicts() && table.isUnique(key)) {
      return true;
    }
    LogOnce.warn(
        "table "
            + table.name()
            + ": records without "
            + Write.list(missing, Column::name)
            + " are inserted, since here a row can be found only by its whole key; one whose key is taken is a bad record");
    return false;
  }

  private List<Column> columns(Predicate<Column> evenIfAbsent) {
    return table.columns().stream().filter(evenIfAbsent.or(matching::isGiven)).toList();
  }

  private Layout layout(Write write) {
    List<Column> formerKey = write.movesRow() ? key : List.of();
    int fields = matching.names().size();
    return new Layout(
        target.writes().computeIfAbsent(write, same -> same),
        fields + formerKey.size(),
        IntStream.concat(
                write.columns().stream().mapToInt(matching::keyFieldOf),
                IntStream.range(fields, fields + formerKey.size()))
            .toArray(),
        Stream.concat(write.columns().stream(), formerKey.stream())
            .map(target.cells()::get)
            .toArray(CellWriter[]::new),
        target.store());
  }
}
