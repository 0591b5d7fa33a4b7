package dev.sinkpool.api.internal;

import java.io.Serializable;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What a failure says of the next attempt, beyond its kind. A hint rides on the failure as a
 * suppressed exception, and so does any other value that is attached.
 */
public enum Hint {
  /** The retries are used up, and starting again would repeat what the server has already. */
  FINAL,
  /** The server has no connection left for this login. */
  SERVER_FULL,
  LOGIN_REFUSED,
  /** A statement took too long, or more of the server's resources than it allows. */
  TIMED_OUT,
  /** The parts of a stage may not fit together, so all must be staged again. */
  STAGE_SPOILT;

  private static final class Carrier extends Exception {
    private static final long serialVersionUID = 1L;

    final Serializable value;

    Carrier(Serializable value) {
      super(value.toString(), null, false, false);
      this.value = value;
    }
  }

  public boolean isOn(Throwable failure) {
    return attachedTo(failure).anyMatch(this::equals);
  }

  public static <E extends Throwable> E attach(E failure, Serializable value) {
    failure.addSuppressed(new Carrier(value));
    return failure;
  }

  public static <V> Optional<V> find(Throwable failure, Class<V> type) {
    return attachedTo(failure).filter(type::isInstance).map(type::cast).findFirst();
  }

  /** Gives a failure all that is attached to another. */
  public static <E extends Throwable> E copy(Throwable from, E to) {
    attachedTo(from).forEach(value -> attach(to, value));
    return to;
  }

  private static Stream<Serializable> attachedTo(Throwable failure) {
    return Stream.of(failure.getSuppressed())
        .filter(Carrier.class::isInstance)
        .map(carrier -> ((Carrier) carrier).value);
  }
}
