package dev.sinkpool.api;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The target is away or busy, and the work is tried again later. The connection is dropped, unless
 * it is a {@link RequestConnection}.
 */
public final class TransientException extends SinkException {
  private static final long serialVersionUID = 1L;

  private final Duration retryAfter;

  public TransientException(String message) {
    this(message, null);
  }

  public TransientException(String message, @Nullable Throwable cause) {
    this(message, cause, Duration.ZERO);
  }

  /** For a server that has asked for a wait. The next attempt comes no sooner than that. */
  public TransientException(String message, @Nullable Throwable cause, Duration retryAfter) {
    this(message, cause, retryAfter, Reason.UNSPECIFIED);
  }

  public TransientException(
      String message, @Nullable Throwable cause, Duration retryAfter, Reason reason) {
    super(message, cause, reason);
    this.retryAfter = retryAfter.isNegative() ? Duration.ZERO : retryAfter;
  }

  /** The wait that the server asked for, or zero. */
  public Duration retryAfter() {
    return retryAfter;
  }

  @Override
  public TransientException reworded(String message, @Nullable Throwable cause) {
    return new TransientException(message, cause, retryAfter, reason());
  }
}
