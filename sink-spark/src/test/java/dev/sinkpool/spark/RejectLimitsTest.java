package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A batch with too many bad rows is not taken for done, and trying it again adds no copies. */
@Tag("slow")
@Timeout(120)
class RejectLimitsTest extends DataSourceFixture {
  private String letters;

  private void refuse(String rows) {
    postgres.execute(
        "create table " + table + " (id int constraint flaw check (not (" + rows + ")))");
    letters = "dead-letter-table=" + table + "_rejected";
  }

  @ParameterizedTest
  @ValueSource(strings = {"true", "id % 2 = 0"})
  void aVersionPastTheLimitsFailsEachTimeAndIsWrittenOnceItIsMended(String bad) {
    refuse(bad);
    Runnable job =
        () ->
            save(
                "select id from range(600)",
                "append",
                "txnAppId=a",
                "txnVersion=1",
                "spread-by=id",
                "numPartitions=8",
                letters);

    assertThatThrownBy(job::run).hasMessageContainingAll("of 600 records were rejected", "flaw");
    assertThatThrownBy(job::run).hasMessageContaining("rejects.max-share");

    postgres.execute("alter table " + table + " drop constraint flaw");
    job.run();
    assertThat(counts()).isEqualTo("600|600");
  }

  @ParameterizedTest
  @ValueSource(strings = {"rejects.max-count=100", "rejects.max-count=999"})
  void bucketsThatAreCommittedStillCountOnTheNextTry(String limit) {
    refuse("id % 9 = 0");
    Runnable job =
        () ->
            save(
                "select id from range(1000)",
                "append",
                "txnAppId=a",
                "txnVersion=1",
                "spread-by=id",
                "numPartitions=8",
                letters,
                limit);

    assertThatThrownBy(job::run).hasMessageContaining("records were rejected");
    assertThat(rows()).isNotEmpty();
    assertThatThrownBy(job::run).hasMessageContaining("records were rejected");
  }

  @ParameterizedTest
  @CsvSource({"id % 5 = 0, driver, 400", "id >= 800, executors, 800"})
  void anAtLeastOnceStreamThatIsRestartedPilesUpNoCopies(
      String bad, String from, int committedAtFirst) throws Exception {
    refuse(bad);
    for (int file = 0; file < 10; file++) {
      var unused = idsWith(file * 100, file * 100 + 100);
    }
    spark.conf().set("spark.sql.files.maxPartitionBytes", "1000");
    try {
      for (int run = 0; run < 3; run++) {
        assertThatThrownBy(
                () ->
                    stream(
                        ids().writeStream(),
                        options(letters, "guarantee=at-least-once", "write-from=" + from)))
            .hasStackTraceContaining("records were rejected");
        assertThat(rows().size()).isEqualTo(committedAtFirst);
      }
      stream(
          ids().writeStream(),
          options(
              letters, "guarantee=at-least-once", "write-from=" + from, "rejects.max-share=0.5"));
    } finally {
      spark.conf().unset("spark.sql.files.maxPartitionBytes");
    }

    assertThat(counts()).isEqualTo((800 + committedAtFirst) + "|800");
  }

  @Test
  void aPartitionWithMoreThanItsShareIsWrittenOnceWhenTheBatchPasses() {
    refuse("id < 50");

    save("select id from range(0, 1000, 1, 10)", "append", letters);

    assertThat(counts()).isEqualTo("950|950");
    assertThat(postgres.number("select count(*) from " + table + "_rejected")).isEqualTo(50);
  }
}
