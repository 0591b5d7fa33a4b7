package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.pool.connections.Caller;
import org.apache.spark.TaskContext;

/**
 * Tells the pool who is behind a user's own {@code borrow} or {@code write}. Found as a service.
 */
public final class CallerFinder implements Caller.Finder {
  /** Called by the service loader. */
  public CallerFinder() {}

  @Override
  public Caller ofThisThread() {
    TaskContext task = TaskContext.get();
    return task != null ? new TaskCaller(task) : new DriverCaller();
  }
}
