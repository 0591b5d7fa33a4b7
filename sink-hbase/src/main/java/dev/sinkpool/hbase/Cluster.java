package dev.sinkpool.hbase;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.HBaseConfiguration;

/** How to reach HBase, as plain values, since Hadoop's Configuration does not serialize. */
record Cluster(
    String quorum, Map<String, String> properties, Duration connectTimeout, Duration writeTimeout)
    implements Serializable {
  private static final ExecutorService CALLS =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          1,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          task -> Deadline.daemon(task, "sinkpool-hbase"));

  Configuration configuration() {
    Configuration conf = HBaseConfiguration.create();
    conf.set("hbase.zookeeper.quorum", quorum);
    conf.setLong("hbase.client.operation.timeout", writeTimeout.toMillis());
    conf.setLong("hbase.client.meta.operation.timeout", writeTimeout.toMillis());
    conf.setLong("hbase.rpc.timeout", writeTimeout.toMillis());
    // Enough for a region that moves. A longer outage is for the sink's own retries.
    conf.setInt("hbase.client.retries.number", 5);
    conf.setInt("zookeeper.recovery.retry", 1);
    properties.forEach(conf::set);
    return conf;
  }

  /** The client's timeouts do not cover every wait, so the call runs where it can be abandoned. */
  <V> V within(Duration limit, Callable<V> call) {
    Future<V> result = CALLS.submit(call);
    try {
      return result.get(limit.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      throw HBaseFailures.of(this, requireNonNullElse(e.getCause(), e));
    } catch (TimeoutException e) {
      throw new TransientException(this + " gave no answer within " + Text.duration(limit));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new TransientException("interrupted while waiting for " + this, e);
    } finally {
      result.cancel(true);
    }
  }

  @Override
  public String toString() {
    return "HBase at " + quorum;
  }
}
