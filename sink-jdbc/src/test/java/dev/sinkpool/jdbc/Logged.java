package dev.sinkpool.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;

/** What the tests' logger, which writes to standard error, says during some work. */
final class Logged {
  private Logged() {}

  static String during(Runnable work) {
    PrintStream original = System.err;
    var log = new ByteArrayOutputStream();
    System.setErr(new PrintStream(log, true, UTF_8));
    try {
      work.run();
    } finally {
      System.setErr(original);
    }
    return log.toString(UTF_8);
  }
}
