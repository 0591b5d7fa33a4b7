package dev.sinkpool.pool.internal;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.internal.Staging;

/** Lets one part of a stage be committed once, as a {@link Fence} does for a span. */
final class StagePart {
  private final Staging<?> staging;
  private final Staging.Stage stage;
  private final int number;
  private boolean claimed;

  StagePart(Staging<?> staging, Staging.Stage stage, int number) {
    this.staging = staging;
    this.stage = stage;
    this.number = number;
  }

  /** Throws if a twin has committed the part, since it is then unknown which records are bad. */
  void requireClaim() {
    if (!claim()) {
      throw Hint.attach(
          new FatalException("another task has staged part " + number + " first"),
          Hint.STAGE_SPOILT);
    }
  }

  /** Enters the part in the open transaction; or returns false if a twin has committed it. */
  boolean enter(long rows) {
    if (claim()) {
      staging.count(stage, number, rows);
    }
    return claimed;
  }

  private boolean claim() {
    claimed = claimed || staging.claim(stage, number);
    return claimed;
  }
}
