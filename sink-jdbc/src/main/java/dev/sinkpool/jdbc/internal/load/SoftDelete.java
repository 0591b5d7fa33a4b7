package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.mapping.Mapping;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import java.util.Optional;
import java.util.Set;

/**
 * The column in which a sync marks a row as deleted: a time that is null until then, or a boolean.
 */
public record SoftDelete(Column column) {
  /** Nothing unless the load has one. Throws if the column cannot serve. */
  public static Optional<SoftDelete> of(Load load, Mapping mapping) {
    if (load.sync() == null || load.sync().softDelete() == null) {
      return Optional.empty();
    }
    var soft = new SoftDelete(mapping.column(load.sync().softDelete(), "soft-delete"));
    Column column = soft.column;
    boolean isTime = Set.of(Kind.DATE, Kind.TIMESTAMP, Kind.INSTANT).contains(column.type().kind());
    if (!(soft.isBoolean()
            || (isTime && column.absent() != Column.Absent.ERROR && !column.refusesNull()))
        || column.absent() == Column.Absent.COMPUTED) {
      throw new FatalException(
          "the soft-delete column "
              + column.name()
              + " ("
              + column.type().name()
              + ") must be a boolean, or a time that can be null");
    }
    if (mapping.givenBy(load.schema()).contains(column)) {
      throw new FatalException(
          "the sync sets the soft-delete column "
              + column.name()
              + " itself; drop it from the rows, and filter out those that are deleted");
    }
    return Optional.of(soft);
  }

  private boolean isBoolean() {
    return column.type().kind() == Kind.BOOLEAN || column.type().isFlag();
  }

  /** A condition, never null, that a row of the table is marked. */
  public String isMarked() {
    return isBoolean()
        ? "COALESCE(" + column.sql() + " <> FALSE, FALSE)"
        : column.sql() + " IS NOT NULL";
  }

  /** The assignment that marks a row. */
  public String marking() {
    return column.sql()
        + " = "
        + (isBoolean()
            ? "TRUE"
            : column.type().kind() == Kind.DATE
                ? "CURRENT_DATE"
                : "CURRENT_TIMESTAMP(" + Math.min(6, column.type().scale()) + ")");
  }

  /** The value in a row that is not deleted. */
  public String unmarked() {
    return isBoolean() ? "FALSE" : "NULL";
  }
}
