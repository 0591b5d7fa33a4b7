package dev.sinkpool.pool.binding;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.support.Text;
import org.jspecify.annotations.Nullable;

/** Rewords failures, and keeps their kind and what they say about another attempt. */
public final class Rewording {
  private Rewording() {}

  /** The failure with the sink's name in front. One of no kind becomes fatal. */
  public static SinkException named(String sink, RuntimeException failure) {
    String name = "sink " + sink + ": ";
    String reason = failure instanceof SinkException ? Text.reason(failure) : failure.toString();
    return like(failure, reason.startsWith(name) ? reason : name + reason, failure);
  }

  /** A failure of the same kind as the model. */
  public static SinkException like(Throwable model, String message, @Nullable Throwable cause) {
    return Hint.copy(
        model,
        model instanceof TransientException setback
            ? new TransientException(message, cause, setback.retryAfter())
            : model instanceof BadRecordException
                ? new BadRecordException(message, cause)
                : new FatalException(message, cause));
  }
}
