package dev.sinkpool.bench;

import dev.sinkpool.servers.SqlServer;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;

/**
 * Updates its own column of one order every 20 ms, until it is closed. It picks rows that a sync of
 * 1% leaves alone.
 */
final class Application implements AutoCloseable {
  private final CompletableFuture<Void> running;
  private volatile boolean isClosed;
  private long longestWaitNanos;
  private long commits;

  Application(SqlServer server, int orders) {
    this.running =
        CompletableFuture.runAsync(() -> run(server, orders), task -> new Thread(task).start());
  }

  private void run(SqlServer server, int orders) {
    Random random = new Random(1);
    try (var connection = server.connect();
        var statement = connection.createStatement()) {
      while (!isClosed) {
        long start = System.nanoTime();
        commits +=
            statement.executeUpdate(
                "update orders set views = views + 1 where id = "
                    + (random.nextInt(orders / 100) * 100 + 50));
        longestWaitNanos = Math.max(longestWaitNanos, System.nanoTime() - start);
        LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  long longestWaitNanos() {
    return longestWaitNanos;
  }

  long commits() {
    return commits;
  }

  /** Throws if an update has failed. */
  @Override
  public void close() {
    isClosed = true;
    running.join();
  }
}
