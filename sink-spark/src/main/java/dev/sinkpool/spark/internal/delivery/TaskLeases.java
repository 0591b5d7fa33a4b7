package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.TaskContext;
import org.apache.spark.util.TaskCompletionListener;
import org.apache.spark.util.TaskFailureListener;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The leases that tasks hold for look-ups, each until its task ends. */
public final class TaskLeases {
  private static final Map<Borrower, PooledLease<?>> LEASES = new ConcurrentHashMap<>();

  private static final Logger log = LoggerFactory.getLogger(TaskLeases.class);

  private record Borrower(TaskContext task, Sink<?> sink) {}

  private TaskLeases() {}

  /** The client of the task's lease on the sink, which is borrowed the first time. */
  public static <C> C client(TaskContext task, Sink<?> sink, Class<C> clientType) {
    // After a coalesce one task reads many partitions, and would wait for its own leases.
    Borrower borrower = new Borrower(task, sink);
    Lease<?> held = LEASES.get(borrower);
    if (held != null) {
      return held.unwrap(clientType);
    }
    SinkClient<?> client = new SinkClient<>(sink, new TaskCaller(task));
    PooledLease<?> lease = client.backoff().retry(client::borrow);
    LEASES.put(borrower, lease);
    // Failure listeners run first. A connection that saw a failure is not fit for reuse.
    task.addTaskFailureListener((TaskFailureListener) (context, failure) -> lease.close());
    task.addTaskCompletionListener(
        (TaskCompletionListener)
            context -> {
              try (lease) {
                if (LEASES.remove(borrower, lease)
                    && !context.isFailed()
                    && !context.isInterrupted()) {
                  lease.commit();
                }
              } catch (TransientException e) {
                log.warn("{}, after the task's last look-up; its answers stand", e.getMessage());
              }
            });
    return lease.unwrap(clientType);
  }

  /**
   * A failure in the current task as a transient one, if one of its look-ups has lost its
   * connection.
   */
  public static Optional<TransientException> lostConnection(Exception failure) {
    TaskContext task = TaskContext.get();
    return LEASES.entrySet().stream()
        .filter(held -> held.getKey().task().equals(task) && !held.getValue().isAlive())
        .findFirst()
        .map(
            held ->
                new TransientException(
                    "a look-up in "
                        + held.getKey().sink()
                        + " lost its connection: "
                        + Text.reason(failure)));
  }

  /**
   * Keeps the look-ups of a task that reports a failure, and so seems to succeed, from committing.
   */
  static void abandon(TaskContext task) {
    LEASES.keySet().removeIf(borrower -> borrower.task().equals(task));
  }
}
