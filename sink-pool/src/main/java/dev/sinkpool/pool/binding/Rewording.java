package dev.sinkpool.pool.binding;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import org.jspecify.annotations.Nullable;

/** Rewords failures without changing their kind. */
public final class Rewording {
  private Rewording() {}

  /** The failure with the sink's name in front. One of no kind becomes fatal. */
  public static SinkException named(String sink, RuntimeException failure) {
    String reason = failure instanceof SinkException ? Text.reason(failure) : failure.toString();
    return like(failure, "sink " + sink + ": " + reason, failure);
  }

  /** A failure of the same kind as the model. */
  public static SinkException like(Throwable model, String message, @Nullable Throwable cause) {
    if (model instanceof TransientException) {
      return new TransientException(message, cause);
    }
    return model instanceof BadRecordException
        ? new BadRecordException(message, cause)
        : new FatalException(message, cause);
  }
}
