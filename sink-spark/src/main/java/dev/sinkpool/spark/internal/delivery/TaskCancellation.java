package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.internal.Cancellation;
import org.apache.spark.TaskContext;

/** Keeps a task that Spark has killed from committing or retrying. Found as a service. */
public final class TaskCancellation implements Cancellation {
  /** Called by the service loader. */
  public TaskCancellation() {}

  @Override
  public Runnable ofThisThread() {
    TaskContext task = TaskContext.get();
    return task == null ? () -> {} : task::killTaskIfInterrupted;
  }
}
