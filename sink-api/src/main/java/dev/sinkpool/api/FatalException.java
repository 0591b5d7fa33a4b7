package dev.sinkpool.api;

import org.jspecify.annotations.Nullable;

/**
 * Trying again cannot help, as with a wrong password or a missing table. Delivery stops at once.
 */
public final class FatalException extends SinkException {
  private static final long serialVersionUID = 1L;

  public FatalException(String message) {
    this(message, null);
  }

  public FatalException(String message, @Nullable Throwable cause) {
    this(message, cause, Reason.UNSPECIFIED);
  }

  public FatalException(String message, @Nullable Throwable cause, Reason reason) {
    super(message, cause, reason);
  }

  @Override
  public FatalException reworded(String message, @Nullable Throwable cause) {
    return new FatalException(message, cause, reason());
  }
}
