package dev.sinkpool.spark;

import dev.sinkpool.api.internal.Text;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.internal.Backoff;
import dev.sinkpool.pool.internal.SerialForm;
import java.util.Collections;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.util.TaskCompletionListener;
import org.apache.spark.util.TaskFailureListener;

/** Pooled connections for reading, inside {@code map} and {@code mapPartitions}. */
public final class Lookups {
  private static final Map<Borrower, Lease<?>> LEASES = new ConcurrentHashMap<>();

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
              try {
                return lookUp.call(client, partition.next());
              } catch (RuntimeException e) {
                throw e;
              } catch (Exception e) {
                throw new IllegalStateException(
                    "the look-up in " + sink + " failed: " + Text.reason(e), e);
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
    Lease<?> lease = Backoff.retry(sink, sink::borrow);
    LEASES.put(borrower, lease);
    // Failure listeners run first. A connection that saw a failure is not fit for reuse.
    task.addTaskFailureListener((TaskFailureListener) (context, failure) -> lease.close());
    task.addTaskCompletionListener(
        (TaskCompletionListener)
            context -> {
              LEASES.remove(borrower);
              try (lease) {
                if (!context.isFailed() && !context.isInterrupted()) {
                  lease.commit();
                }
              }
            });
    return lease.unwrap(clientType);
  }
}
