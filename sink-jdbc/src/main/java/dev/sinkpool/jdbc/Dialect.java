package dev.sinkpool.jdbc;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.jdbc.internal.session.FailureKind;
import dev.sinkpool.jdbc.internal.session.WriteDialect;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * What one database does differently. Each method's default is standard SQL and JDBC, so override
 * only what you must, and pass the result to {@link Jdbc.Builder#dialect}. Threads share it.
 */
public interface Dialect extends Serializable {

  /** The three kinds of {@link SinkException}. */
  enum Failure {
    TRANSIENT,
    BAD_RECORD,
    FATAL
  }

  /** Sets up a new connection. */
  default void prepare(Connection connection) throws SQLException {}

  /**
   * A statement that inserts one row, or updates the row with the same key. It has one {@code ?}
   * for each column, in order. The names arrive quoted.
   *
   * @return nothing, to have each row tried with UPDATE and then INSERT
   */
  default Optional<String> upsertSql(String table, List<String> columns, List<String> key) {
    return Optional.empty();
  }

  /**
   * Sets one parameter.
   *
   * @param value a Boolean, Long, Float, Double, BigDecimal, String, byte[], UUID, LocalDate,
   *     LocalTime, OffsetTime, LocalDateTime or Instant, or a List of those
   * @param typeName the column's type, as the database names it
   */
  default void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    WriteDialect.bindStandard(statement, index, value);
  }

  /**
   * Sorts a failure by the class of its SQLSTATE. What is not known to be anything else is fatal.
   */
  default Failure classify(SQLException failure) {
    return Failure.valueOf(FailureKind.bySqlState(failure).name());
  }
}
