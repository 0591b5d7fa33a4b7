package dev.sinkpool.app.sinks;

import dev.sinkpool.app.input.JsonRecord;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.spark.Delivery;

/**
 * One sink of the pipeline, and the way it is written.
 *
 * @param statement the user's own SQL, or empty. A ledger tells tables apart, but not statements.
 */
public record Output(Sink<JsonRecord> sink, Delivery<JsonRecord> delivery, String statement) {
  public String name() {
    return sink.name();
  }

  public boolean isExactlyOnce() {
    return sink.settings().guarantee() == Guarantee.EXACTLY_ONCE;
  }
}
