package dev.sinkpool.app.patterns;

import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.spark.Sinks;
import org.apache.spark.api.java.JavaRDD;

/** Step 5. The same pool; but given the table, Sinkpool uses binary COPY, and retries as well. */
final class PooledBulk {
  private PooledBulk() {}

  static void write(JavaRDD<Reading> batch, String url) {
    Sinks.write(batch, Sink.of("bulk", Jdbc.into(url, "readings", Reading.class).build()));
  }
}
