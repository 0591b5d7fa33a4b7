package dev.sinkpool.hbase;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.support.Deadline;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.ConnectionFactory;

/**
 * HBase's own connection, which holds threads, sockets and a cache of regions. All users of one
 * cluster in a JVM share it, and the last one to leave closes it.
 */
final class SharedClient {
  private static final Map<Cluster, SharedClient> BY_CLUSTER = new HashMap<>();

  private final Cluster cluster;
  private final CompletableFuture<Connection> client = new CompletableFuture<>();
  private int users;

  private SharedClient(Cluster cluster) {
    this.cluster = cluster;
  }

  /** Never waits, so that one cluster that is away does not hold up the others. */
  static synchronized SharedClient join(Cluster cluster) {
    SharedClient shared = BY_CLUSTER.get(cluster);
    if (shared == null || shared.client.isCompletedExceptionally()) {
      shared = new SharedClient(cluster);
      BY_CLUSTER.put(cluster, shared);
      Deadline.daemon(shared::connect, "sinkpool-hbase-connect").start();
    }
    shared.users++;
    return shared;
  }

  static synchronized int count() {
    return BY_CLUSTER.size();
  }

  private void connect() {
    try {
      client.complete(ConnectionFactory.createConnection(cluster.configuration()));
    } catch (IOException | RuntimeException | LinkageError e) {
      client.completeExceptionally(e);
    }
  }

  Connection await() throws InterruptedException {
    try {
      return client.get();
    } catch (ExecutionException e) {
      throw HBaseFailures.of(cluster, requireNonNullElse(e.getCause(), e));
    }
  }

  void leave() {
    synchronized (SharedClient.class) {
      if (--users > 0) {
        return;
      }
      BY_CLUSTER.remove(cluster, this);
    }
    // Closing waits for the client's threads, which may be waiting for a dead server.
    var unused =
        client.thenAcceptAsync(
            SharedClient::close, task -> Deadline.daemon(task, "sinkpool-hbase-close").start());
  }

  private static void close(Connection client) {
    try {
      client.close();
    } catch (IOException alreadyGone) {
      // Nothing is left to release.
    }
  }
}
