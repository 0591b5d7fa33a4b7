package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.internal.LoadingConnection;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.pool.binding.Rewording;
import dev.sinkpool.spark.Totals;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Clears up after a batch job that has failed, and says what it has left. */
public final class JobFailure {
  private static final Logger log = LoggerFactory.getLogger(JobFailure.class);

  /** Tasks that are being killed can hold their locks for a moment. */
  private static final int ATTEMPTS = 3;

  private JobFailure() {}

  /**
   * Does the write. If it fails, a table that was made for it is dropped, unless others have rows
   * in it.
   */
  public static Totals guarded(BoundSink<?> sink, boolean hasMadeTable, Supplier<Totals> write) {
    try {
      return write.get();
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      long rows =
          PartlyWritten.committedBefore(e).values().stream().mapToLong(Totals::written).sum();
      boolean isGone = hasMadeTable && dropped(sink, rows);
      if (isGone
          || rows == 0
          || sink.isExactlyOnce()
          || !(sink.factory() instanceof LoadingConnection.Factory)) {
        throw e;
      }
      String left =
          rows
              + " records of this write, which a second run would write again; atomic = true would have left none";
      if (e instanceof SinkException failure) {
        throw Rewording.like(failure, failure.getMessage() + ". The table has " + left, failure);
      }
      log.error("{}: the write has failed, and the table has {}", sink, left);
      throw e;
    }
  }

  private static boolean dropped(BoundSink<?> sink, long ownRows) {
    boolean wasInterrupted = Thread.interrupted();
    String obstacle = "it may have rows of others";
    try {
      for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        try {
          if (sink.withNewTable(table -> table.drop(ownRows))) {
            return true;
          }
          break;
        } catch (SinkException e) {
          obstacle = Text.reason(e);
        }
      }
      log.warn("{}: the table that the failed write has made is left, since {}", sink, obstacle);
      return false;
    } finally {
      if (wasInterrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
