package dev.sinkpool.jdbc.internal.postgres;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.session.FailureKind;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.Optional;
import java.util.regex.Pattern;

/** Whose fault an error is. The codes are from the appendix of PostgreSQL's manual. */
final class PostgresFailures {
  /** Out of resources, operator intervention, I/O, locks, a standby. */
  private static final Pattern TRANSIENT =
      Pattern.compile("53...|57P0[1235]|57014|58...|55P03|55006|25006|25P0[34]");

  /** Raised by PL/pgSQL, one key twice in a statement, and a value too large to index or parse. */
  private static final Pattern BAD_RECORD = Pattern.compile("P000[1-4]|21000|5400[01]");

  /** The context of an error in reading a parameter, or of one that a trigger raised on purpose. */
  private static final Pattern ABOUT_THE_RECORD =
      Pattern.compile("portal .*parameter \\$\\d|PL/pgSQL .* at RAISE");

  /** PgBouncer answers everything with "protocol violation". */
  private static final Pattern POOLER_REFUSAL =
      Pattern.compile("authentication failed|no such (user|database)|login rejected");

  private PostgresFailures() {}

  /** The kind, where standard SQL would not tell it. */
  static Optional<FailureKind> classify(SQLException failure) {
    String state = String.valueOf(failure.getSQLState());
    String message = String.valueOf(failure.getMessage());
    if (TRANSIENT.matcher(state).matches()) {
      return Optional.of(FailureKind.TRANSIENT);
    }
    if (state.equals("2200H") // a sequence has run out
        || (state.equals("54000")
            && message.matches("(?is).*(wraparound|multixact|cannot extend).*"))
        || state.equals("08004") // from pgjdbc, for a missing password or missing TLS
        || (state.equals("08P01") && POOLER_REFUSAL.matcher(message).find())) {
      return Optional.of(FailureKind.FATAL);
    }
    boolean bad =
        BAD_RECORD.matcher(state).matches()
            || (state.equals("42501") && message.contains("row-level security policy"))
            || (!state.matches("(08|40)...") && ABOUT_THE_RECORD.matcher(message).find());
    return bad ? Optional.of(FailureKind.BAD_RECORD) : Optional.empty();
  }

  static Optional<SinkException.Reason> reasonOf(SQLException failure) {
    String ofPooler = "08P01".equals(failure.getSQLState()) ? Text.reason(failure) : "";
    if ("53300".equals(failure.getSQLState()) || ofPooler.contains("no more connections allowed")) {
      return Optional.of(SinkException.Reason.SERVER_FULL);
    }
    if ("53400".equals(failure.getSQLState())) { // temp_file_limit
      return Optional.of(SinkException.Reason.TIMED_OUT);
    }
    return ofPooler.contains("authentication failed")
        ? Optional.of(SinkException.Reason.LOGIN_REFUSED)
        : Optional.empty();
  }

  /** The sequence gave a number that a row has already, or one too large for the column. */
  static boolean blamesCounter(SQLException failure, Table table, Column counted) {
    SQLException root = requireNonNullElse(failure.getNextException(), failure);
    String message = String.valueOf(root.getMessage());
    if ("23505".equals(root.getSQLState())) {
      return !message.contains("PL/pgSQL")
          && (message.contains("Key (" + counted.name() + ")=")
              || message.contains("Key (" + counted.sql() + ")="));
    }
    // The ranges of the record's own values have been checked, and nothing else computes.
    return "22003".equals(root.getSQLState())
        && message.startsWith("ERROR: " + counted.type().name() + " out of range")
        && !table.has(Table.Trait.TRIGGERS)
        && !table.has(Table.Trait.CHECKS);
  }
}
