package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.pool.binding.Cancellation;
import org.apache.spark.TaskContext;

/** Keeps a task that Spark has killed from committing or retrying. Found as a service. */
public final class TaskCancellation implements Cancellation {
  /** Called by the service loader. */
  public TaskCancellation() {}

  @Override
  public void check() {
    TaskContext task = TaskContext.get();
    if (task != null) {
      task.killTaskIfInterrupted();
    }
  }
}
