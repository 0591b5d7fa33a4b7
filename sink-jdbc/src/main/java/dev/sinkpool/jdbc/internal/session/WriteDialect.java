package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How rows and their values reach a database. */
public interface WriteDialect {
  Limits limits();

  /** The fastest correct writer, or without bulk the plainest. */
  RowWriter writer(Session session, Write write, boolean bulk) throws SQLException;

  /**
   * A writer for inserts in which {@link Write#DEFAULT} stands for some values, if there is one.
   */
  default Optional<RowWriter> writerWithDefaults(Session session, Write write) throws SQLException {
    return Optional.empty();
  }

  /**
   * Whether stale metadata could garble values, so that the version must be checked again at
   * commit.
   */
  default boolean sendsUntypedBytes() {
    return false;
  }

  /**
   * A condition that a row differs from the values of these columns, with a parameter for each;
   * nothing where an update to the same values does no harm.
   */
  default Optional<String> differsFrom(List<Column> columns) {
    return Optional.empty();
  }

  /** Whether a refusal is about a number that the table itself gave out in this column. */
  default boolean blamesCounter(SQLException failure, Table table, Column counted) {
    return false;
  }

  /** Throws, as a fault of the table, if that is what a refusal of the write is about. */
  default void requireWorkingCounters(SQLException failure, Write write) throws SQLException {
    for (Column column : write.omitted()) {
      if (column.isCounted() && blamesCounter(failure, write.table(), column)) {
        throw new SQLException(
            "the numbers that "
                + write.table().name()
                + " gives out in its column "
                + column.name()
                + " are used up or taken; widen the column, or move its sequence on: "
                + Text.reason(failure),
            SqlFailures.OF_THE_TABLE,
            failure);
      }
    }
  }

  /**
   * Whether a counter ignores the numbers that records bring, so that {@link #moveCounters} is due.
   */
  default boolean leavesCountersBehind() {
    return false;
  }

  /** Moves the counters of these columns past those numbers. */
  default void moveCounters(Session session, Table table, Map<String, Long> highest)
      throws SQLException {}

  /** Sets a parameter from a row's value. */
  default void set(PreparedStatement statement, int index, @Nullable Object value, ColumnType type)
      throws SQLException {
    if (value == null) {
      bindNull(statement, index, type);
    } else {
      bind(statement, index, value, type.name());
    }
  }

  default void bindNull(PreparedStatement statement, int index, ColumnType type)
      throws SQLException {
    statement.setNull(index, type.code());
  }

  /**
   * Sets a parameter that is not null. {@code typeName} is the column's, as the database names it.
   */
  default void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    bindStandard(statement, index, value);
  }

  /** Sets it as any driver of JDBC 4.2 should take it. */
  static void bindStandard(PreparedStatement statement, int index, Object value)
      throws SQLException {
    if (value instanceof Instant instant) {
      statement.setObject(index, instant.atOffset(ZoneOffset.UTC));
    } else {
      statement.setObject(index, value instanceof List<?> list ? list.toArray() : value);
    }
  }
}
