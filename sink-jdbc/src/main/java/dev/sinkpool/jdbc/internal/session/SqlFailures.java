package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Text;
import java.sql.BatchUpdateException;
import java.sql.SQLException;
import java.time.Duration;

/** Turns a driver's exceptions into Sinkpool's kinds, with no secret in them. */
public record SqlFailures(ConnectionDialect dialect, Redaction redaction) {

  /**
   * A SQLSTATE of our own, for a refusal that is the fault of the table whatever the server calls
   * it.
   */
  public static final String OF_THE_TABLE = "SPTAB";

  /** Where no record is involved, as in connecting, nothing can be a bad record. */
  SinkException of(String context, SQLException failure, boolean mayBeBadRecord) {
    SQLException root = rootOf(failure);
    String message = redaction.mask(context + Text.reason(root));
    Throwable cause = redaction.cause(failure);
    SinkException.Reason reason = dialect.reasonOf(root);
    return switch (OF_THE_TABLE.equals(root.getSQLState())
        ? FailureKind.FATAL
        : dialect.classify(root)) {
      case TRANSIENT -> new TransientException(message, cause, Duration.ZERO, reason);
      case BAD_RECORD ->
          mayBeBadRecord
              ? new BadRecordException(message, cause)
              : new FatalException(message, cause, reason);
      case FATAL -> new FatalException(message, cause, reason);
    };
  }

  /** A batch's own exception only says which entry failed. */
  private static SQLException rootOf(SQLException failure) {
    if (!(failure instanceof BatchUpdateException)) {
      return failure;
    }
    if (failure.getNextException() != null) {
      return failure.getNextException();
    }
    return failure.getCause() instanceof SQLException cause ? rootOf(cause) : failure;
  }
}
