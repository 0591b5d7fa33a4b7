package dev.sinkpool.app.patterns;

import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import org.apache.spark.api.java.JavaRDD;

/** Step 1. The closure captures the connection, and a socket cannot be sent to an executor. */
final class OnTheDriver {
  private OnTheDriver() {}

  static void write(JavaRDD<Reading> batch, String url) throws SQLException {
    try (var connection = DriverManager.getConnection(url)) {
      batch.foreach(
          reading -> {
            try (PreparedStatement insert = connection.prepareStatement(Reading.INSERT)) {
              reading.bindTo(insert);
              insert.executeUpdate();
            }
          });
    }
  }
}
