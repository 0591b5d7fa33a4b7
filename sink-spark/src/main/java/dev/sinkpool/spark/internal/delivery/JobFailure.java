package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.Tables;
import dev.sinkpool.pool.commits.Counts;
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
  public static <V> V guarded(Batch<?> batch, boolean hasMadeTable, Supplier<V> write) {
    try {
      return write.get();
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      Sink<?> sink = batch.destination().sink();
      Tables tables = batch.destination().tables();
      long rows = batch.committed().values().stream().mapToLong(Counts::written).sum();
      boolean isGone = hasMadeTable && dropped(tables, rows);
      if (isGone || rows == 0 || sink.isExactlyOnce() || !tables.isTable()) {
        throw e;
      }
      String left =
          rows
              + " records of this write, which a second run would write again; atomic = true would have left none";
      if (e instanceof SinkException failure) {
        throw failure.reworded(failure.getMessage() + ". The table has " + left, failure);
      }
      log.error("{}: the write has failed, and the table has {}", sink, left);
      throw e;
    }
  }

  private static boolean dropped(Tables tables, long ownRows) {
    boolean wasInterrupted = Thread.interrupted();
    String obstacle = "it may have rows of others";
    try {
      for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        try {
          if (tables.once(table -> table.drop(ownRows))) {
            return true;
          }
          break;
        } catch (SinkException e) {
          obstacle = Text.reason(e);
        }
      }
      log.warn(
          "{}: the table that the failed write has made is left, since {}",
          tables.client().sink(),
          obstacle);
      return false;
    } finally {
      if (wasInterrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
