package dev.sinkpool.jdbc.internal.log;

import java.util.HashSet;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs a message the first time it comes up in this JVM, however many connections meet it. */
public final class LogOnce {
  private static final Logger log = LoggerFactory.getLogger("dev.sinkpool.jdbc");
  private static final int MOST_REMEMBERED = 1_000;

  /** Apart, so that notices cannot crowd out warnings. */
  private static final Set<String> NOTICES = new HashSet<>();

  private static final Set<String> WARNINGS = new HashSet<>();

  private LogOnce() {}

  public static void info(String message) {
    if (isNew(message, NOTICES)) {
      log.info("{}", message);
    }
  }

  public static void warn(String message) {
    if (isNew(message, WARNINGS)) {
      log.warn("{}", message);
    }
  }

  private static synchronized boolean isNew(String message, Set<String> said) {
    if (said.size() >= MOST_REMEMBERED || !said.add(message)) {
      return false;
    }
    if (said.size() == MOST_REMEMBERED) {
      log.warn(
          "this is the last of {} such one-time messages; no more are logged", MOST_REMEMBERED);
    }
    return true;
  }
}
