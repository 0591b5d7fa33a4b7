package dev.sinkpool.spark;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.internal.Backoff;
import dev.sinkpool.pool.internal.PooledLease;
import dev.sinkpool.pool.internal.SerialForm;
import java.util.Collections;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.util.TaskCompletionListener;
import org.apache.spark.util.TaskFailureListener;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Pooled connections for reading, inside {@code map} and {@code mapPartitions}. */
public final class Lookups {
  private static final Map<Borrower, PooledLease<?>> LEASES = new ConcurrentHashMap<>();

  private static final Logger log = LoggerFactory.getLogger(Lookups.class);

  private record Borrower(TaskContext task, Sink<?> sink) {}

  private Lookups() {}

  /**
   * Maps each element with the help of a client, such as a {@code java.sql.Connection}. A partition
   * borrows one at its first element, and keeps it until the task ends.
   */
  public static <E, C, R> JavaRDD<R> map(
      JavaRDD<E> elements, Sink<?> sink, Class<C> clientType, Function2<C, E, R> lookUp) {
    SerialForm.digest("the look-up in " + sink, lookUp);
    return elements.mapPartitions(
        partition -> {
          if (!partition.hasNext()) {
            return Collections.emptyIterator();
          }
          C client = borrowForTask(sink, clientType);
          return new Iterator<R>() {
            @Override
            public boolean hasNext() {
              return partition.hasNext();
            }

            @Override
            public R next() {
              E element = partition.next();
              try {
                return lookUp.call(client, element);
              } catch (Exception e) {
                throw lostConnection(e)
                    .<RuntimeException>map(lost -> lost)
                    .orElseGet(
                        () ->
                            e instanceof RuntimeException unchecked
                                ? unchecked
                                : new IllegalStateException(
                                    "the look-up in " + sink + " failed: " + Text.reason(e), e));
              }
            }
          };
        });
  }

  /**
   * Borrows a client until the current task ends, however it ends. A try-with-resources in {@code
   * mapPartitions} would give it back before the lazy iterator has been read. Borrowing is retried.
   *
   * @throws IllegalStateException outside a task
   */
  public static <C> C borrowForTask(Sink<?> sink, Class<C> clientType) {
    TaskContext task = TaskContext.get();
    if (task == null) {
      throw new IllegalStateException(
          "borrowForTask must be called inside a task; on the driver, use " + sink + "'s borrow()");
    }
    // After a coalesce one task reads many partitions, and would wait for its own leases.
    Borrower borrower = new Borrower(task, sink);
    Lease<?> held = LEASES.get(borrower);
    if (held != null) {
      return held.unwrap(clientType);
    }
    PooledLease<?> lease = (PooledLease<?>) Backoff.retry(sink, sink::borrow);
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
  static Optional<TransientException> lostConnection(Exception failure) {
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
