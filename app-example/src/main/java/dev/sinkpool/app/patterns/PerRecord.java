package dev.sinkpool.app.patterns;

import java.sql.DriverManager;
import java.sql.PreparedStatement;
import org.apache.spark.api.java.JavaRDD;

/** Step 2. It works, but every record pays for a login and a commit. */
final class PerRecord {
  private PerRecord() {}

  static void write(JavaRDD<Reading> batch, String url) {
    batch.foreach(
        reading -> {
          try (var connection = DriverManager.getConnection(url);
              PreparedStatement insert = connection.prepareStatement(Reading.INSERT)) {
            reading.bindTo(insert);
            insert.executeUpdate();
          }
        });
  }
}
