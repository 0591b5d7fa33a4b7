package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.testkit.MemorySink;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the data source does for every transport, shown with one that is no database. */
@Timeout(120)
class AnyTransportTest extends SessionFixture {
  @AutoClose final MemorySink<Fields> memory = new MemorySink<>();

  @BeforeEach
  void share() {
    MemoryType.shared = memory;
  }

  @Override
  Map<String, String> destination() {
    return Map.of("type", "memory", "shared", "true", "retry.initial-backoff", "5ms");
  }

  private static int id(Fields row) {
    return ((Number) row.get("id")).intValue();
  }

  private List<Integer> stored() {
    return memory.records().stream().map(AnyTransportTest::id).sorted().toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"write-from=executors", "write-from=driver", "spread-by=id"})
  void anAppendOutlivesAFailedCommit(String option) {
    memory.beforeCommit(LocalSpark.failing(1));

    save("select id from range(0, 30, 1, 3)", "append", option);

    assertThat(stored()).isEqualTo(LocalSpark.numbers(30));
  }

  @Test
  void sqlInsertsThroughAView() {
    spark.sql(
        "create temporary view listed (id int, item string) using sinkpool options (type 'memory', shared 'true')");

    spark.sql("insert into listed values (1, 'tea')");

    assertThat(memory.records()).map(row -> row.get("item")).containsExactly("tea");
  }

  @Test
  void aBadRowFailsTheWriteUnlessItHasAPlaceToGo() {
    memory.refuse(row -> id(row) == 3);
    String rows = "select id from range(0, 4, 1, 1)";

    assertThatThrownBy(() -> save(rows, "append")).isInstanceOf(BadRecordException.class);
    assertThat(stored()).isEmpty();
    save(rows, "append", "dead-letter-dir=" + directory);

    assertThat(stored()).containsExactly(0, 1, 2);
    assertThat(lettersIn(directory)).containsExactly("{\"id\":3}");
  }

  @ParameterizedTest
  @ValueSource(strings = {"write-from=executors", "write-from=driver", "spread-by=id"})
  void aDeadLetterHoldsTheRowAndNotWhatTheTransportHasMadeOfIt(String option) {
    save(
        "select id from range(4)",
        "append",
        "shared=false",
        "stamping=true",
        "dead-letter-dir=" + directory,
        option);

    assertThat(lettersIn(directory)).containsExactly("{\"id\":3}");
  }

  @Test
  void tooManyBadRowsFailTheWriteAllTheSame() {
    memory.refuse(row -> id(row) % 2 == 0);

    assertThatThrownBy(
            () -> save("select id from range(600)", "append", "dead-letter-dir=" + directory))
        .hasMessageContainingAll("records were rejected", "rejects.max-share");
  }

  @ParameterizedTest
  @ValueSource(strings = {"batchsize=5", "spread-by=id", "atomic=true"})
  void aVersionArrivesOnceThroughALostReplyAndASecondRun(String option) {
    AtomicBoolean isLost = new AtomicBoolean();
    memory.afterCommit(
        () -> {
          if (!stored().isEmpty() && !isLost.getAndSet(true)) {
            throw new TransientException("the reply is lost");
          }
        });

    for (int run = 0; run < 2; run++) {
      save("select id from range(0, 20, 1, 2)", "append", "txnAppId=a", "txnVersion=1", option);
    }

    assertThat(isLost).isTrue();
    assertThat(stored()).isEqualTo(LocalSpark.numbers(20));
  }

  @ParameterizedTest
  @ValueSource(strings = {"batchsize=5", "spread-by=id"})
  void aReplayedBatchOfAQueryArrivesOnce(String option) throws Exception {
    stream(idsWith(0, 10).writeStream(), options(option));
    forgetCommit(0);

    stream(idsWith(10, 20).writeStream(), options(option));

    assertThat(stored()).isEqualTo(LocalSpark.numbers(20));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "guarante=exactly-once | did you mean guarantee?",
        "txnAppId=a | txnversion is missing",
        "guarantee=exactly-once | needs the options txnAppId",
        "spread-by=nothing | is not among",
        "badRecordsPath=bad | dead-letter-dir"
      })
  void aWrongOptionFailsBeforeAnyRowIsWritten(String option, String message) {
    assertThatThrownBy(() -> save("select 1 id", "append", option)).hasMessageContaining(message);

    assertThat(stored()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "select 'a' id union all select uuid()",
        "select explode(array(r)) id from (select rand() r)",
        "with r as (select uuid() id) select id from r"
      })
  void aRandomColumnCannotSpreadHoweverItIsDerived(String query) {
    assertThatThrownBy(() -> save(query, "append", "spread-by=id"))
        .hasMessageContaining("would be others on a replay");
  }

  @ParameterizedTest
  @ValueSource(strings = {"headers.Authorization", "headers.X-Api-Key", "properties.pwd"})
  void aCredentialThatSparkWouldShowIsRefused(String option) {
    assertThatThrownBy(() -> save("select 1 id", "append", option + "=Bearer abc123"))
        .hasMessageContainingAll("looks like a credential", "spark.sql.redaction.options.regex")
        .hasMessageNotContaining("abc123");
  }

  @Test
  void aSinkThatIsNoTableRefusesWhatIsForTablesAndNamesOnlyItsOwnKeys() {
    Supplier<DataFrameWriter<Row>> plain =
        () ->
            spark.sql("select 2 id, 'tue' day").write().format("sinkpool").option("type", "memory");

    assertThatThrownBy(() -> plain.get().save()).hasMessageContainingAll("errorifexists", "append");
    assertThatThrownBy(() -> plain.get().mode("ignore").save())
        .hasMessageContainingAll("ignore", "append");
    assertThatThrownBy(() -> plain.get().mode("append").partitionBy("day").save())
        .hasMessageContaining("partitionBy");
    assertThatThrownBy(() -> plain.get().mode("append").option("mode", "upsert").save())
        .hasMessageContainingAll("the option mode ", "not a known key");
    assertThatThrownBy(() -> plain.get().mode("append").option("es.input.json", "yes").save())
        .hasMessageContainingAll("the option es.input.json ", "flush")
        .message()
        .doesNotContain("before-sql", "atomic", "txnappid", "dead-letter-table");
  }

  @Test
  void aSinkThatIsNoTableRefusesAnOverwriteAndWarnsOfCompleteResults() {
    assertThatThrownBy(() -> save("select 1 id", "overwrite", "shared=false"))
        .hasMessageContaining("is no table");
    assertThat(
            Warnings.during(
                () ->
                    stream(
                        idsWith(5, 6).groupBy("id").count().writeStream().outputMode("complete"),
                        options("shared=false"))))
        .contains("sends the whole result again");
  }
}
