package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.spark.internal.watch.Watch;
import java.io.Serializable;
import java.time.Duration;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Counts what the server accepts from one attempt at a partition, and passes that on about once a
 * second.
 */
final class Sent implements PooledLease.FlushListener {
  private static final Logger log = LoggerFactory.getLogger(Sent.class);
  private static final Duration BETWEEN_REPORTS = Duration.ofSeconds(1);

  private final int partition;
  private final Watch watch;
  private long rows;
  private long bytes;
  private long reportedNanos = System.nanoTime();

  /** The way from the tasks to a watch on the driver. It has no endpoint if the watch is off. */
  record Link(@Nullable DriverEndpoint driver) implements Watch, Serializable, AutoCloseable {
    /** Called on the driver. */
    static Link to(Watch watch) {
      Function<Object[], Object> passOn =
          told -> {
            watch.sent((Integer) told[0], (Long) told[1], (Long) told[2]);
            return true;
          };
      return new Link(watch.isOn() ? new DriverEndpoint(passOn) : null);
    }

    @Override
    public void sent(int partition, long rows, long bytes) {
      try {
        if (driver != null) {
          var unused = driver.ask(partition, rows, bytes);
        }
      } catch (TransientException e) {
        log.debug("the driver has not heard of some progress", e);
      }
    }

    @Override
    public void close() {
      if (driver != null) {
        driver.close();
      }
    }
  }

  Sent(int partition, Watch watch) {
    this.partition = partition;
    this.watch = watch;
  }

  @Override
  public void accepted(long moreRows, long moreBytes) {
    rows += moreRows;
    bytes += moreBytes;
    if (System.nanoTime() - reportedNanos > BETWEEN_REPORTS.toNanos()) {
      report();
    }
  }

  void report() {
    if (rows > 0) {
      watch.sent(partition, rows, bytes);
    }
    reportedNanos = System.nanoTime();
  }

  long bytes() {
    return bytes;
  }
}
