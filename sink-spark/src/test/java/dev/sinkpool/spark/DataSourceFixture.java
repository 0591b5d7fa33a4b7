package dev.sinkpool.spark;

import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;

/** A session whose writes go to a PostgreSQL, into a new table for each test. */
abstract class DataSourceFixture extends SessionFixture {
  @AutoClose static PostgresServer postgres;
  private static int tables;
  final String table = "t" + ++tables;

  @BeforeAll
  static void startPostgres() throws IOException {
    postgres = new PostgresServer();
  }

  @Override
  Map<String, String> destination() {
    return Map.of("url", postgres.url(), "dbtable", table);
  }

  List<String> rows() {
    return postgres.rows("select * from " + table + " order by 1");
  }

  /** The number of rows, and of different ids. */
  String counts() {
    return postgres.rows("select count(*), count(distinct id) from " + table).get(0);
  }
}
