package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.SinkException;
import java.io.IOException;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.sql.SQLTransientException;

/** The three kinds of {@link SinkException}. The public {@code Dialect.Failure} has the same. */
public enum FailureKind {
  TRANSIENT,
  BAD_RECORD,
  FATAL;

  /**
   * Sorts a failure by the class of its SQLSTATE. What is not known to be anything else is fatal.
   */
  public static FailureKind bySqlState(SQLException failure) {
    String state = String.valueOf(failure.getSQLState());
    if (state.matches(
        "(22|23|27|44|45)...")) { // data, integrity, triggered change, check option, a signal
      return BAD_RECORD;
    }
    boolean passing =
        state.matches("(08|40|HYT).*") // connection, rollback, timeout
            || failure.getCause() instanceof IOException
            || failure instanceof SQLTransientException
            || failure instanceof SQLRecoverableException;
    return passing ? TRANSIENT : FATAL;
  }
}
