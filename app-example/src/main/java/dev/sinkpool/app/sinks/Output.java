package dev.sinkpool.app.sinks;

import dev.sinkpool.app.input.JsonRecord;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.spark.Delivery;

/** One sink of the pipeline, and the way it is written. */
public record Output(Sink<JsonRecord> sink, Delivery<JsonRecord> delivery) {
  public String name() {
    return sink.name();
  }

  public boolean isExactlyOnce() {
    return sink.settings().guarantee() == Guarantee.EXACTLY_ONCE;
  }
}
