package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.support.Require;
import java.util.concurrent.TimeUnit;

/** What a number means where a time is wanted. */
public enum EpochUnit {
  DAYS(86_400_000_000_000L),
  SECONDS(1_000_000_000),
  MILLISECONDS(1_000_000),
  MICROSECONDS(1_000),
  NANOSECONDS(1),
  /** Milliseconds, unless the number is far likelier something else. */
  AUTO(1_000_000),
  /** Nothing: a number is refused. */
  NONE(0);

  final long nanos;

  EpochUnit(long nanos) {
    this.nanos = nanos;
  }

  public static EpochUnit of(TimeUnit unit) {
    Require.that(
        unit != TimeUnit.MINUTES && unit != TimeUnit.HOURS,
        "epochUnit",
        unit,
        "it must be days, or seconds or finer");
    return valueOf(unit.name());
  }
}
