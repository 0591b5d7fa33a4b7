package dev.sinkpool.spark.internal.watch;

import dev.sinkpool.api.LoadListener;

/** What a write to one sink tells of its progress. Only a batch job's is watched. */
public interface Watch extends LoadListener {
  Watch NONE = new Watch() {};

  /** Whether anybody listens. */
  default boolean isOn() {
    return false;
  }

  /** The rows are sent from their beginning, in this phase. */
  default void beginPass(Phase phase) {}

  /** What the server has accepted of a partition so far. Any thread may call it. */
  default void sent(int partition, long rows, long bytes) {}

  /** There is nothing to write. */
  default void skipped() {}

  /** What the write does now, as the description of a job. Any thread may call it. */
  default String activity() {
    return "Sinkpool: writing from the driver";
  }
}
