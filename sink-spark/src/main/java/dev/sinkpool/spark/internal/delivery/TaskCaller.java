package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.pool.connections.Caller;
import org.apache.spark.TaskContext;

/** A task of Spark's, which is called off by being killed. */
record TaskCaller(TaskContext task) implements Caller {
  @Override
  public String application() {
    return DriverCaller.applicationName();
  }

  @Override
  public void requireNotCancelled() {
    task.killTaskIfInterrupted();
  }
}
