package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.spark.internal.versions.ScalaIterator;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.spark.sql.SparkSession;

/** Keeps credentials out of the plans that Spark shows in its UI and writes to its event log. */
final class Credentials {
  private static final Pattern NAME =
      Pattern.compile(
          "(?i)(?!.*\\.(env|file)$)"
              + "(headers\\..*(auth|key|secret|token|passw|cookie|signature|credential|session).*"
              + "|.*(password|pwd|token|secret|api.?key))");

  private Credentials() {}

  /** Throws if an option looks like a credential, and Spark would show its value. */
  static void requireHidden(
      scala.collection.immutable.Map<String, String> given, SparkSession spark) {
    ScalaIterator.asJava(spark.sessionState().conf().redactOptions(given).iterator())
        .forEachRemaining(
            shown -> {
              String name = shown._1();
              if (NAME.matcher(name).matches()
                  && shown._2() != null
                  && !shown._2().isEmpty()
                  && shown._2().equals(given.apply(name))) {
                throw new InvalidSettingException(
                    "the option "
                        + name
                        + " looks like a credential, and Spark shows its value in the UI and the event log, so replace it if others can read those. "
                        + (name.toLowerCase(Locale.ROOT).startsWith("headers.")
                            ? "Give it as " + name + ".env or " + name + ".file, or add"
                            : "Add")
                        + " its name to spark.sql.redaction.options.regex");
              }
            });
  }
}
