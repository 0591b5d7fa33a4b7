package dev.sinkpool.jdbc;

import dev.sinkpool.api.SinkException;
import java.io.IOException;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.sql.SQLTransientException;
import java.time.Instant;
import java.time.ZoneOffset;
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
    if (value instanceof Instant instant) {
      statement.setObject(index, instant.atOffset(ZoneOffset.UTC));
    } else {
      statement.setObject(index, value instanceof List<?> list ? list.toArray() : value);
    }
  }

  /**
   * Sorts a failure by the class of its SQLSTATE. What is not known to be anything else is fatal.
   */
  default Failure classify(SQLException failure) {
    String state = String.valueOf(failure.getSQLState());
    if (state.matches(
        "(22|23|27|44|45)...")) { // data, integrity, triggered change, check option, a signal
      return Failure.BAD_RECORD;
    }
    boolean passing =
        state.matches("(08|40|HYT).*") // connection, rollback, timeout
            || failure.getCause() instanceof IOException
            || failure instanceof SQLTransientException
            || failure instanceof SQLRecoverableException;
    return passing ? Failure.TRANSIENT : Failure.FATAL;
  }
}
