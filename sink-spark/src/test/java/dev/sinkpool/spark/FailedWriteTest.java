package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.FatalException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.spark.api.java.function.FilterFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A write that fails or is cancelled leaves nothing that makes the next one wrong. */
@Tag("slow")
class FailedWriteTest extends DataSourceFixture {
  private static final String WHOLE = "select id from range(0, 100, 1, 4)";
  private static final String FAILING =
      "select if(id = 99, raise_error('broken'), id) id from range(0, 100, 1, 4)";
  private static volatile Runnable atRow50;

  private List<String> tables() {
    return postgres.rows(
        "select tablename from pg_tables where tablename ~ '^(" + table + "$|sinkpool_(un|st))'");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ignore", "errorifexists", "append", "overwrite"})
  void leavesNoTableThatItHasMade(String mode) {
    assertThatThrownBy(() -> save(FAILING, mode)).hasMessageContaining("broken");
    assertThat(tables()).isEmpty();

    save(WHOLE, mode);

    assertThat(counts()).isEqualTo("100|100");
    assertThat(tables()).containsExactly(table);
  }

  @ParameterizedTest
  @ValueSource(strings = {"dead-letter-table=nowhere.bad", "ignore-fields=typo"})
  void norDoesOneThatFailsBeforeItsFirstRow(String option) {
    assertThatThrownBy(() -> save(WHOLE, "ignore", option)).isInstanceOf(FatalException.class);

    assertThat(tables()).isEmpty();
  }

  @Test
  void unlessOthersHaveRowsThereAndIgnoreThenDoesNotTakeItForWhole() {
    atRow50 =
        () -> {
          postgres.execute("insert into " + table + " values (-1)");
          throw new IllegalStateException("broken");
        };
    Dataset<Row> rows =
        spark
            .range(0, 100, 1, 1)
            .filter(
                (FilterFunction<Long>)
                    id -> {
                      if (id == 50) {
                        atRow50.run();
                      }
                      return true;
                    })
            .toDF();
    assertThatThrownBy(() -> writer(rows).mode("ignore").save()).hasMessageContaining("broken");
    assertThat(rows()).containsExactly("-1");

    assertThatThrownBy(() -> save(WHOLE, "ignore")).hasMessageContaining("did not finish");

    postgres.execute("drop table " + table);
    save(WHOLE, "ignore");
    save(FAILING, "ignore");
    assertThat(counts()).isEqualTo("100|100");
    assertThat(tables()).containsExactly(table);
  }

  @Test
  void anUpsertCannotTellItsRowsFromOthersByTheirNumberAndSoLeavesThem() {
    assertThatThrownBy(
            () ->
                save(
                    "select id % 2 id from (" + FAILING + ")",
                    "append",
                    "mode=upsert",
                    "key=id",
                    "write-from=driver"))
        .hasMessageContaining("broken");

    assertThat(rows()).containsExactly("0", "1");
  }

  @Test
  void anAppendSaysHowManyOfItsRowsAreCommitted() {
    postgres.execute("create table " + table + " (id int check (id < 99))");

    assertThatThrownBy(() -> save(WHOLE + " order by id", "append", "write-from=driver"))
        .satisfies(
            e ->
                assertThat(e)
                    .hasMessageContainingAll("has " + rows().size() + " records", "atomic = true"));
  }

  @Test
  void anOverwriteThatIsCancelledWhileItWaitsForALockLeavesTheOldRows() throws Exception {
    postgres.execute(
        "create table " + table + " as select -1 id",
        "create view v" + table + " as table " + table);
    try (var application = postgres.connect()) {
      application.setAutoCommit(false);
      application.createStatement().execute("update " + table + " set id = id");
      var write =
          CompletableFuture.runAsync(
              () -> {
                spark.sparkContext().setJobGroup("doomed", "", false);
                save(WHOLE, "overwrite", "lock-timeout=50s");
              },
              task -> new Thread(task).start());
      String waiting = "select count(*) from pg_locks where not granted";
      await().until(() -> postgres.number(waiting) > 0);
      await()
          .until(
              () ->
                  spark.sparkContext().statusTracker().getActiveJobIds().length > 0
                      || write.isDone());

      spark.sparkContext().cancelJobGroup("doomed");
      await().until(() -> postgres.number(waiting) == 0);
      application.commit();

      assertThatThrownBy(write::join).hasMessageContaining("cancelled");
    }
    assertThat(rows()).containsExactly("-1");
  }

  @Test
  void aWriteThatHasWatchedForACancellationLeavesNoJobRunning() {
    postgres.execute("create table " + table + " (id int)");
    spark.sparkContext().setJobGroup("watched", "", false);
    try {
      save(WHOLE, "overwrite", "after-sql=select pg_sleep(2)");
    } finally {
      spark.sparkContext().clearJobGroup();
    }

    assertThat(Thread.getAllStackTraces().keySet())
        .noneMatch(thread -> thread.getName().equals("sinkpool-stand-in"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"write-from=executors", "write-from=driver", "atomic=true", "spread-by=id"})
  void aJobAllOfWhoseRowsAreBadFailsAndItsVersionIsNotTakenForWritten(String option) {
    postgres.execute("create table " + table + " (id int constraint never check (id < 0))");
    String letters = "dead-letter-dir=" + directory;
    String[] version = {option, letters, "txnAppId=a", "txnVersion=1", "rejects.max-share=1"};

    assertThatThrownBy(() -> save(WHOLE, "append", option, letters))
        .hasMessageContaining("all 100 records are bad");
    assertThatThrownBy(() -> save(WHOLE, "append", version))
        .hasMessageContaining("all 100 records are bad");

    postgres.execute("alter table " + table + " drop constraint never");
    save(WHOLE, "append", version);
    assertThat(counts()).isEqualTo("100|100");
  }

  @Test
  void butSuchABatchOfAQueryGoesOn() throws Exception {
    postgres.execute("create table " + table + " (id int check (id >= 5))");

    stream(idsWith(0, 5).writeStream(), options("dead-letter-dir=" + directory + "/bad"));
    stream(idsWith(5, 7).writeStream(), options("dead-letter-dir=" + directory + "/bad"));

    assertThat(rows()).containsExactly("5", "6");
  }
}
