package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Under a local master a shuffle hands over its blocks in order. Between executor JVMs it does not.
 */
@Tag("slow")
class ShuffleOrderIT extends OnPostgres {
  private static final List<String> WAYS =
      List.of(
          "txnAppId=a|txnVersion=1",
          "txnAppId=a|txnVersion=1|spread-by=k",
          "spread-by=k",
          "numPartitions=1",
          "batchsize=100",
          "write-from=driver");

  @Test
  void theLastRowOfASortWinsHoweverTheRowsAreDealtOut() throws Exception {
    String sorted =
        "select id % 4 k, id ts from range(0, 8000, 1, 8) order by ts|url=" + postgres.url();
    List<String> writes = new ArrayList<>();
    for (String way : WAYS) {
      writes.add(sorted + "|mode=upsert|key=k|table=t" + writes.size() + "|" + way);
    }
    postgres.execute("create table numbered (n serial, k int, ts int)");
    writes.add(sorted + "|table=numbered|" + WAYS.get(0));
    List<String> spark =
        List.of(
            "--conf",
            "spark.sql.adaptive.enabled=false",
            "--conf",
            "spark.sql.shuffle.partitions=8",
            "--conf",
            "spark.locality.wait=0s",
            "--conf",
            "spark.scheduler.minRegisteredResourcesRatio=1",
            "--conf",
            "spark.cores.max=2");

    try (var job =
        AppProcess.submitJob(workspace, spark, SqlJob.class, writes.toArray(String[]::new))) {
      job.assertExits(0);
      assertThat(job.output()).contains("(executor 0)", "(executor 1)");
    }

    assertThat(IntStream.range(0, WAYS.size()))
        .allSatisfy(
            way ->
                assertThat(postgres.rows("select ts from t" + way + " order by k"))
                    .as(WAYS.get(way))
                    .containsExactly("7996", "7997", "7998", "7999"));
    assertThat(postgres.number("select count(*) from numbered where n = ts + 1")).isEqualTo(8_000);
  }
}
