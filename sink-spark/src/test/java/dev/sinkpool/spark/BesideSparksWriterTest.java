// needs: jdbc
package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.SqlServer;
import java.io.IOException;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The same DataFrame goes through both writers, and Spark reads the two tables back. */
@Timeout(180)
@Tag("slow")
class BesideSparksWriterTest extends DataSourceFixture {
  @AutoClose static MariaDbServer mariaDb;

  private static final String EVERY_TYPE =
      """
      select id, if(id = 2, null, id = 1) flag, smallint(n) small, int(n) `end`, n * 4294967296 `userId`, float(n / 8) single, n / 3 `unit price`,
        cast(n / 7 as decimal(12, 2)) money, cast(n / 7 as decimal(38, 18)) wide, concat('é\\t\\\\N 😭', n) `te?xt'`, binary(concat(x'00ff', binary(string(n)))) raw,
        date_add(date'2024-03-10', int(n)) day, timestamp'2024-03-10 01:30:00' + make_interval(0, 0, 0, 0, int(n)) moment,
        timestamp_ntz'2024-06-10 02:30:00' + make_dt_interval(int(n)) wall %s
      from (select id, if(id = 2, null, id * 40 - 20) n from range(4))""";

  @BeforeAll
  static void startMariaDb() throws IOException {
    mariaDb = new MariaDbServer();
  }

  private List<Row> through(String format, Dataset<Row> rows, String url, String name) {
    Map<String, String> options = Map.of("url", url, "dbtable", name);
    rows.write().format(format).options(options).mode("append").save();
    return spark.read().format("jdbc").options(options).load().orderBy("id").collectAsList();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void bothWritersLeaveTheSameRowsWhicheverMadeTheTable(boolean isPostgres) {
    assumeTrue(
        isPostgres
            || mariaDb.number("select timestampdiff(second, utc_timestamp(), now())")
                == OffsetDateTime.now(ZoneId.systemDefault()).getOffset().getTotalSeconds(),
        "Spark's writer shifts timestamps when the JVM and MariaDB are in different zones");
    SqlServer server = isPostgres ? postgres : mariaDb;
    // Spark 3.5 knows MySQL's quoting only by this scheme.
    String url =
        isPostgres
            ? server.url()
            : server.url().replace("jdbc:mariadb", "jdbc:mysql") + "&permitMysqlScheme";
    spark.conf().set("spark.sql.session.timeZone", "America/New_York");
    Dataset<Row> rows =
        spark.sql(
            EVERY_TYPE.formatted(
                isPostgres
                    ? ", tinyint(n) tiny, array(n, null) list, array(string(n)) texts"
                    : ""));

    List<Row> expected = through("jdbc", rows, url, table + "_spark");
    server.execute(
        "create table "
            + table
            + "_like "
            + (isPostgres ? "(like %s)" : "like %s").formatted(table + "_spark"));

    assertThat(through("sinkpool", rows, url, table)).hasSize(4).isEqualTo(expected);
    assertThat(through("sinkpool", rows, url, table + "_like")).isEqualTo(expected);
  }

  @Test
  void theTypesThatSparksWriterRefusesAreJsonOrText() {
    save(
        "select map('k', 1) m, named_struct('a', array(1.50)) s, array(array(1)) a, null nothing",
        "append");

    assertThat(rows()).containsExactly("{\"k\": 1}|{\"a\": [1.50]}|[[1]]|null");
  }
}
