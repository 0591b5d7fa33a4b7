package dev.sinkpool.spark;

import dev.sinkpool.api.support.SerialForm;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.spark.internal.delivery.TaskLeases;
import java.util.Collections;
import java.util.Iterator;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function2;

/** Pooled connections for reading, inside {@code map} and {@code mapPartitions}. */
public final class Lookups {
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
                throw TaskLeases.lostConnection(e)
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
    return TaskLeases.client(task, sink, clientType);
  }
}
