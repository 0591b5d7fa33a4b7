package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.servers.SqlServer;
import java.sql.DriverManager;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Two executor JVMs on a database that is in use. */
@Tag("slow")
class ConnectionLimitsIT extends OnPostgres {
  private static final List<String> BOTH_EXECUTORS =
      List.of(
          "--conf",
          "spark.scheduler.minRegisteredResourcesRatio=1",
          "--conf",
          "spark.cores.max=2",
          "--conf",
          "spark.locality.wait=0s");

  @Test
  void aJobKeepsWithinItsLimitsAndAnotherApplicationIsNeverRefused() throws Exception {
    // One for each executor and the driver, one for the other application, and two for sessions
    // that the server has yet to clear away.
    postgres.execute(
        "create role job login",
        "create role other login",
        "create role alone login connection limit 1",
        "create database shop connection limit 6");
    String url = postgres.url().replace("/postgres?user=postgres", "/shop?user=");
    String rows = "select id from range(0, 2000, 1, 4)|url=" + url;
    List<String> writes = new ArrayList<>();
    IntStream.range(0, 6).forEach(i -> writes.add(rows + "job|table=bounded|numPartitions=1"));
    writes.add(rows + "alone|table=turns|retry.give-up-after=20s");
    writes.add(rows + "alone|table=turns|retry.give-up-after=20s");
    IntStream.range(0, 12).forEach(i -> writes.add(rows + "job|table=t" + i));
    writes.add(rows + "job|table=paced|rate.records=500");
    Set<String> seen = new HashSet<>();

    try (var admin = DriverManager.getConnection(url + "postgres");
        var statement = admin.createStatement()) {
      statement.execute(
          "create table bounded (id bigint); create table paced (id bigint, at timestamptz default clock_timestamp()); grant all on bounded, paced to job");
    }
    try (var job =
            AppProcess.submitJob(
                workspace, BOTH_EXECUTORS, SqlJob.class, writes.toArray(String[]::new));
        var watch = postgres.connect()) {
      await()
          .atMost(Duration.ofMinutes(2))
          .pollInterval(Duration.ofMillis(20))
          .pollInSameThread()
          .until(
              () -> {
                seen.addAll(
                    SqlServer.rows(
                        watch,
                        "select split_part(application_name, '/', 2), count(*) from pg_stat_activity where usename = 'job' and backend_start < now() - interval '300ms' group by 1"));
                try (var other = DriverManager.getConnection(url + "other")) {
                  seen.addAll(SqlServer.rows(other, "select 'other got in'"));
                }
                return !job.process.isAlive();
              });
      job.assertExits(0);
      assertThat(job.output()).contains("(executor 0)", "(executor 1)");
    }

    assertThat(seen)
        .contains("other got in")
        .containsAnyOf("paced|2", "paced|3")
        .doesNotContain("bounded|2", "bounded|3");
    try (var admin = DriverManager.getConnection(url + "postgres")) {
      assertThat(
              SqlServer.rows(
                  admin,
                  "select (select count(*) from bounded), (select count(*) from turns), (select count(*) from t11), count(*), max(at) - min(at) > interval '3s' from paced"))
          .containsExactly("12000|4000|2000|2000|t");
    }
  }
}
