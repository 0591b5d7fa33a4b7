package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.StringWriter;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.appender.WriterAppender;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** The warnings that are logged during some work. */
final class Warnings {
  private Warnings() {}

  static String during(ThrowingCallable work) {
    var text = new StringWriter();
    var appender = WriterAppender.newBuilder().setName("test").setTarget(text).build();
    var root = (org.apache.logging.log4j.core.Logger) LogManager.getRootLogger();
    appender.start();
    root.addAppender(appender);
    try {
      assertThatCode(work).doesNotThrowAnyException();
    } finally {
      root.removeAppender(appender);
    }
    return text.toString();
  }
}
