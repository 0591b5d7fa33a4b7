package dev.sinkpool.spark;

import java.util.TimeZone;
import org.h2.util.DateTimeUtils;

/** Puts the JVM into a zone until it is closed. */
final class JvmZone implements AutoCloseable {
  private final TimeZone before = TimeZone.getDefault();

  JvmZone(String id) {
    set(TimeZone.getTimeZone(id));
  }

  private static void set(TimeZone zone) {
    TimeZone.setDefault(zone);
    DateTimeUtils.resetCalendar(); // H2 keeps its own copy.
  }

  @Override
  public void close() {
    set(before);
  }
}
