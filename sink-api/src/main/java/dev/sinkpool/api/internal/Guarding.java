package dev.sinkpool.api.internal;

/**
 * Which steps of a transaction can be undone alone, where that burdens the server. When a step
 * fails that cannot, the connection rolls everything back. It then throws a transient failure, with
 * the guarding for the next attempt {@linkplain Hint#attach attached}.
 */
public enum Guarding {
  /** Only the first few steps. */
  LITTLE,
  /** The same, but no bet on a faster way is made that could not be undone alone. */
  BETS,
  /** All steps, so that the records need never be sent again. */
  ALL;

  /** Whether the failure only asks for the records to be sent again, with more guarding. */
  public static boolean isAskedBy(Throwable failure) {
    return Hint.find(failure, Guarding.class).isPresent();
  }
}
