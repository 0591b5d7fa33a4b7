package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.CommitterFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Schema;
import dev.sinkpool.pool.RejectLimits;
import dev.sinkpool.pool.Replays;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.Tables;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.pool.connections.Caller;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A sink, and the way in which Spark writes to it.
 *
 * @param keepsConnections false to close each connection on its return
 */
public record SparkSink<T>(
    Sink<T> sink, boolean isFromDriver, boolean keepsConnections, RejectLimits limits)
    implements Serializable {
  public static <T> SparkSink<T> of(Sink<T> sink, boolean isFromDriver) {
    return new SparkSink<>(sink, isFromDriver, true, RejectLimits.of(sink.settings()));
  }

  /** The sink in the hands of the driver. */
  public SinkClient<T> client() {
    return client(new DriverCaller());
  }

  SinkClient<T> client(Caller caller) {
    return new SinkClient<>(sink, caller, keepsConnections);
  }

  public Tables tables() {
    return new Tables(client());
  }

  /** Whether the transport has a committer that can do this. */
  public boolean has(Load.Feature feature) {
    return sink.factory() instanceof CommitterFactory<T> factory
        && factory.features().contains(feature);
  }

  /** Refuses an exactly-once sink, for records that cannot be told from a replay. */
  public void requireAtLeastOnce() {
    if (sink.isExactlyOnce()) {
      throw new FatalException(
          sink
              + " is exactly-once, but these records have no identity; use Delivery.writeBatch or writeSpans");
    }
  }

  /** For a source that can give a batch again; see {@link Replays#sinkFor}. */
  public SparkSink<T> forReplays(@Nullable Load load, @Nullable Schema schema) {
    return new SparkSink<>(
        Replays.sinkFor(client(), load, schema), isFromDriver, keepsConnections, limits);
  }

  /** For a whole job, which fails if all of its records are bad. */
  public SparkSink<T> ofJob() {
    return new SparkSink<>(sink, isFromDriver, keepsConnections, limits.ofJob());
  }

  /** For the rest of a batch, whose limits on bad records count what is committed already. */
  public SparkSink<T> after(Counts committed) {
    return new SparkSink<>(sink, isFromDriver, keepsConnections, limits.after(committed));
  }

  public SparkSink<T> keepingConnections(boolean keeps) {
    return new SparkSink<>(sink, isFromDriver, keeps, limits);
  }
}
