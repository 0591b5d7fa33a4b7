package dev.sinkpool.api;

import org.jspecify.annotations.Nullable;

/** A failure to deliver. The transport picks the kind, and the kind decides what happens next. */
public abstract sealed class SinkException extends RuntimeException
    permits TransientException, BadRecordException, FatalException {
  private static final long serialVersionUID = 1L;

  SinkException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
