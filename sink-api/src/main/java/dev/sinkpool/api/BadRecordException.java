package dev.sinkpool.api;

import org.jspecify.annotations.Nullable;

/**
 * A record can never be written, though others can. It becomes a dead letter, or stops the stream.
 */
public final class BadRecordException extends SinkException {
  private static final long serialVersionUID = 1L;

  public BadRecordException(String message) {
    this(message, null);
  }

  public BadRecordException(String message, @Nullable Throwable cause) {
    super(message, cause, Reason.UNSPECIFIED);
  }

  @Override
  public BadRecordException reworded(String message, @Nullable Throwable cause) {
    return new BadRecordException(message, cause);
  }
}
