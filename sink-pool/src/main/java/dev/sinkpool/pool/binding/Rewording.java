package dev.sinkpool.pool.binding;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rewords failures, and keeps their kind and what they say about another attempt. */
public final class Rewording {
  /** Marks a failure after which the retries are used up. */
  private static final class Final extends Exception {
    private static final long serialVersionUID = 1L;

    Final() {
      super("it is not tried again", null, false, false);
    }
  }

  private Rewording() {}

  /** The failure with the sink's name in front. One of no kind becomes fatal. */
  public static SinkException named(String sink, RuntimeException failure) {
    String name = "sink " + sink + ": ";
    String reason = failure instanceof SinkException ? Text.reason(failure) : failure.toString();
    return like(failure, reason.startsWith(name) ? reason : name + reason, failure);
  }

  /** A failure of the same kind as the model. */
  public static SinkException like(Throwable model, String message, @Nullable Throwable cause) {
    if (model instanceof TransientException setback) {
      TransientException copy = new TransientException(message, cause, setback.retryAfter());
      return isFinal(setback) ? asFinal(copy) : copy;
    }
    return model instanceof BadRecordException
        ? new BadRecordException(message, cause)
        : new FatalException(message, cause);
  }

  /**
   * Keeps the callers of a lease that has given up from starting again, with records that the
   * server has already.
   */
  public static TransientException asFinal(TransientException failure) {
    failure.addSuppressed(new Final());
    return failure;
  }

  public static boolean isFinal(SinkException failure) {
    return Stream.of(failure.getSuppressed()).anyMatch(Final.class::isInstance);
  }
}
