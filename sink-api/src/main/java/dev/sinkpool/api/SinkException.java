package dev.sinkpool.api;

import org.jspecify.annotations.Nullable;

/** A failure to deliver. The transport picks the kind, and the kind decides what happens next. */
public abstract sealed class SinkException extends RuntimeException
    permits TransientException, BadRecordException, FatalException {
  private static final long serialVersionUID = 2L;

  /** What a failure says of the next attempt, beyond its kind. */
  public enum Reason {
    UNSPECIFIED,
    /** The server has no connection left for this login. Tasks then take turns on theirs. */
    SERVER_FULL,
    /** A login that has worked before is tried a little longer, since passwords get rotated. */
    LOGIN_REFUSED,
    /**
     * A statement took too long or too many of the server's resources. Flushes then get smaller.
     */
    TIMED_OUT,
    /** The retries are used up, and starting again would repeat what the server has already. */
    GAVE_UP
  }

  private final Reason reason;

  SinkException(String message, @Nullable Throwable cause, Reason reason) {
    super(message, cause);
    this.reason = reason;
  }

  public Reason reason() {
    return reason;
  }

  /** The same failure in other words. */
  public abstract SinkException reworded(String message, @Nullable Throwable cause);
}
