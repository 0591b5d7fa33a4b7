package dev.sinkpool.app.patterns;

import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Sink;
import org.apache.spark.api.java.JavaRDD;

/** Step 4. Only settings travel. Each executor keeps a pool, which later batches find again. */
final class Pooled {
  private Pooled() {}

  static void write(JavaRDD<Reading> batch, String url) {
    Sink<Reading> sink =
        Sink.of(
            "pooled",
            Jdbc.<Reading>statement(
                    url, Reading.INSERT, (insert, reading) -> reading.bindTo(insert))
                .build());
    batch.foreachPartition(
        readings -> {
          try (Lease<Reading> lease = sink.borrow()) {
            readings.forEachRemaining(lease::send);
            lease.commit();
          }
        });
  }
}
