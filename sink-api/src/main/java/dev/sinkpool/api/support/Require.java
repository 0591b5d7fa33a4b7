package dev.sinkpool.api.support;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.config.InvalidSettingException;
import java.time.Duration;

/** Checks of single settings, worded so that they read well from Java and from a file. */
public final class Require {
  private static final Duration LONGEST = Duration.ofDays(24);

  private Require() {}

  public static int atLeast(String name, int value, int least) {
    that(value >= least, name, value, "it must be at least " + least);
    return value;
  }

  public static int between(String name, int value, int least, int most) {
    that(value >= least && value <= most, name, value, "it must be from " + least + " to " + most);
    return value;
  }

  /** Sockets count milliseconds in an int, which sets the upper limit. */
  public static Duration positive(String name, Duration value) {
    that(
        value.compareTo(Duration.ofMillis(1)) >= 0 && value.compareTo(LONGEST) <= 0,
        name,
        value,
        "it must be from 1ms to 24d");
    return value;
  }

  public static String notBlank(String name, String value) {
    that(!requireNonNull(value, name).isBlank(), name, Text.quote(value), "it must not be blank");
    return value;
  }

  public static void that(boolean holds, String name, Object value, String requirement) {
    if (!holds) {
      throw new InvalidSettingException(name, value, requirement);
    }
  }
}
