package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.spark.internal.dataset.QueryStop;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.spark.sql.execution.QueryExecutionException;
import org.apache.spark.util.UninterruptibleThread;

/**
 * Gives a sink's failure the class that its caller understands. PySpark shows the failures that it
 * knows by their messages, and any other by its Java trace. A query must learn that it was stopped.
 */
public final class CallerErrors {
  /** The code between a caller and us, none of which catches a sink's failure. */
  private static final Pattern ON_THE_WAY =
      Pattern.compile(
          "(org\\.apache\\.spark|scala|java|jdk|"
              + Pattern.quote(CallerErrors.class.getPackageName().replace(".internal.source", ""))
              + ")\\..*");

  private CallerErrors() {}

  public static <V> V plain(Supplier<V> work) {
    try {
      return work.get();
    } catch (SinkException e) {
      boolean isPython = isCalledFromPython();
      // A query's thread is of that class.
      if (isPython || Thread.currentThread() instanceof UninterruptibleThread) {
        try {
          QueryStop.rethrow(e);
        } catch (InterruptedException stop) {
          throw SparkReflection.undeclared(stop);
        }
      }
      throw isPython
          ? SparkReflection.undeclared(new QueryExecutionException(e.getMessage(), e))
          : e;
    }
  }

  private static boolean isCalledFromPython() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .map(StackWalker.StackFrame::getClassName)
                    .dropWhile(ON_THE_WAY.asMatchPredicate())
                    .findFirst())
        .filter(caller -> caller.startsWith("py4j."))
        .isPresent();
  }
}
