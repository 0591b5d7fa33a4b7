package dev.sinkpool.hbase;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.SharedClients;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.ConnectionFactory;

/**
 * HBase's own connection, which holds threads, sockets and a cache of regions. All users of one
 * cluster in a JVM share it, and the last one to leave closes it.
 */
final class ClusterClient {
  private static final SharedClients<Cluster, CompletableFuture<Connection>> CLIENTS =
      new SharedClients<>(ClusterClient::connect, ClusterClient::disconnect);

  private final Cluster cluster;
  private final SharedClients.Share<CompletableFuture<Connection>> share;

  /** Never waits, so that one cluster that is away does not hold up the others. */
  ClusterClient(Cluster cluster) {
    this.cluster = cluster;
    this.share = CLIENTS.take(cluster);
  }

  private static CompletableFuture<Connection> connect(Cluster cluster) {
    var client = new CompletableFuture<Connection>();
    Deadline.daemon(
            () -> {
              try {
                client.complete(ConnectionFactory.createConnection(cluster.configuration()));
              } catch (IOException | RuntimeException | LinkageError e) {
                client.completeExceptionally(e);
              }
            },
            "sinkpool-hbase-connect")
        .start();
    return client;
  }

  Connection await() throws InterruptedException {
    try {
      return share.client().get();
    } catch (ExecutionException e) {
      throw HBaseFailures.of(cluster, requireNonNullElse(e.getCause(), e));
    }
  }

  void leave() {
    share.close();
  }

  private static void disconnect(CompletableFuture<Connection> client) {
    // Closing waits for the client's threads, which may be waiting for a dead server.
    var unused =
        client.thenAcceptAsync(
            ClusterClient::close, task -> Deadline.daemon(task, "sinkpool-hbase-close").start());
  }

  private static void close(Connection client) {
    try {
      client.close();
    } catch (IOException alreadyGone) {
      // Nothing is left to release.
    }
  }
}
