package dev.sinkpool.app.patterns;

import java.sql.DriverManager;
import java.sql.PreparedStatement;
import org.apache.spark.api.java.JavaRDD;

/** Step 3. A partition shares a connection, but every partition of every batch logs in again. */
final class PerPartition {
  private PerPartition() {}

  static void write(JavaRDD<Reading> batch, String url) {
    batch.foreachPartition(
        readings -> {
          try (var connection = DriverManager.getConnection(url);
              PreparedStatement insert = connection.prepareStatement(Reading.INSERT)) {
            connection.setAutoCommit(false);
            while (readings.hasNext()) {
              readings.next().bindTo(insert);
              insert.addBatch();
            }
            insert.executeBatch();
            connection.commit();
          }
        });
  }
}
