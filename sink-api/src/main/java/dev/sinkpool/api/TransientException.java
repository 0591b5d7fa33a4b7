package dev.sinkpool.api;

import org.jspecify.annotations.Nullable;

/** The target is away or busy. The connection is dropped, and the work is tried again later. */
public final class TransientException extends SinkException {
  private static final long serialVersionUID = 1L;

  public TransientException(String message) {
    super(message, null);
  }

  public TransientException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
