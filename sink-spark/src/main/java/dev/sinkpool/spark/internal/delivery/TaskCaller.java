package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.connections.Caller;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.jspecify.annotations.Nullable;

/** A task of Spark's, which is called off by being killed, or when Spark stops. */
record TaskCaller(TaskContext task, @Nullable SparkEnv spark) implements Caller {
  TaskCaller(TaskContext task) {
    this(task, SparkEnv.get());
  }

  @Override
  public String application() {
    return DriverCaller.applicationName();
  }

  @Override
  public void requireNotCancelled() {
    task.killTaskIfInterrupted();
    if (spark == null || spark.isStopped()) { // A local master leaves its tasks running.
      throw new FatalException("Spark has stopped");
    }
  }
}
