package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a write asks for is done or refused. */
@Timeout(120)
class UnsupportedRequestsTest extends DataSourceFixture {
  @BeforeEach
  void fill() {
    save("select * from values (1, 'mon'), (2, 'tue') t (id, day)", "append", "key=id");
  }

  private Dataset<Row> tuesday() {
    return spark.sql("select * from values (2, 'TUE'), (3, 'tue') t (id, day)");
  }

  private void assertRefused(ThrowingCallable write, String... words) {
    assertThatThrownBy(write).hasMessageContainingAll(words);
    assertThat(rows()).containsExactly("1|mon", "2|tue");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "replaceUsing=day | use replaceWhere",
        "partitionOverwriteMode=dynamic | needs partitionBy",
        "replaceWhere=length(day) = 3 | faithfully",
        "replaceWhere=day = 3 | faithfully",
        "replaceWhere=id in (select 2) | faithfully",
        "replaceWhere=night = 1 | night",
        "replaceWhere=id = 2; drop table t | cannot apply",
        "replaceWhere=day = 'tue' | does not match",
        "preSql=select 1 | use before-sql",
        "upsertKeyColumns=id | mode = upsert",
        "merge_keys=id | mode = upsert",
        "useStagingTable=true | atomic",
        "overwrite-mode=dynamic | replaceWhere",
        "badRecordsPath=bad | dead-letter-dir",
        "dryRun=true | dry-run",
        "overwriteWhere=id = 2 | replaceWhere",
        "merge_exclude_columns=day | properties.merge_exclude_columns",
        "exactly-once=true | txnAppId",
        "keytab=my.keytab | Kerberos",
        "sql=select 1 | mode = statement",
        "key=day | no unique index",
        "timeZone=UTC | time-zone",
        "mode=delete | would remove all rows"
      })
  void anOptionOfAnotherConnectorIsRefusedWithTheWayToDoIt(String option, String advice) {
    assertRefused(
        () -> writer(tuesday(), option).mode("overwrite").save(), option.split("=")[0], advice);
  }

  @Test
  void dynamicOverwriteAsTheSessionsDefaultNeedsPartitionBy() {
    spark.conf().set("spark.sql.sources.partitionOverwriteMode", "dynamic");
    try {
      writer(tuesday()).mode("overwrite").partitionBy("day").save();
      writer(tuesday()).mode("overwrite").partitionBy("day").saveAsTable(table);
      assertThat(rows()).containsExactly("1|mon", "2|TUE", "3|tue");
      writer(tuesday(), "partitionOverwriteMode=static")
          .mode("overwrite")
          .partitionBy("day")
          .save();
      writer(tuesday()).mode("overwrite").save();
    } finally {
      spark.conf().unset("spark.sql.sources.partitionOverwriteMode");
    }
    assertThat(rows()).containsExactly("2|TUE", "3|tue");
  }

  @Test
  void anOptionThatNobodyKnowsIsRefusedWithoutItsValueUnlessItIsMeantForTheDriver() {
    assertThatThrownBy(() -> writer(tuesday(), "frobnicate=hunter2").save())
        .hasMessageContaining("the option frobnicate")
        .hasMessageNotContaining("hunter2");

    save(
        "select 3 id, 'wed' day, 1 more",
        "append",
        "properties.frobnicate=hunter2",
        "tcpkeepalive=true",
        "mergeSchema=true",
        "atomic=false");

    assertThat(rows()).endsWith("3|wed|1");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"replaceWhere=id > 1", "overwriteSchema=true", "partitionOverwriteMode=dynamic"})
  void anOptionOfAnOverwriteIsRefusedForAnAppend(String option) {
    assertRefused(() -> writer(tuesday(), option, "mode=upsert").save(), "is for an overwrite");
  }

  @ParameterizedTest
  @ValueSource(strings = {"mode=delete", "preactions=select 1", "overwriteSchema=true"})
  void anOptionForOneWriteIsNeverStoredInSparksCatalog(String option) {
    assertRefused(() -> writer(tuesday(), option).saveAsTable(table), "for one write", "save()");

    assertThat(spark.catalog().tableExists(table)).isFalse();
  }

  @Test
  void insertIntoCannotOverwriteSinceSparkDropsItsOptions() {
    writer(tuesday().limit(0)).saveAsTable(table);

    assertRefused(
        () -> writer(tuesday(), "replaceWhere=id > 1").mode("overwrite").insertInto(table),
        "insertInto",
        "INSERT OVERWRITE");
  }

  @Test
  void saveAsTableKeepsItsSaveModeWhereOnlyTheDatabaseHasTheTable() {
    assertRefused(
        () -> writer(tuesday()).mode("errorifexists").saveAsTable(table), "already exists");
    assertRefused(
        () ->
            spark.sql(
                "create table copy using sinkpool options (url '%s', table '%s') as select 9 id"
                    .formatted(postgres.url(), table)),
        "already exists");

    assertThat(Warnings.during(() -> writer(tuesday(), "mode=upsert").saveAsTable(table)))
        .doesNotContain("the option path");
    assertThat(rows()).containsExactly("1|mon", "2|TUE", "3|tue");
    assertThat(Warnings.during(() -> writer(tuesday()).saveAsTable(table)))
        .contains("ignores any others");

    assertThat(Warnings.during(() -> writer(tuesday()).insertInto(table)))
        .contains("ignores any others");

    writer(tuesday()).mode("overwrite").saveAsTable(table);
    assertThat(rows()).containsExactly("2|TUE", "3|tue");
  }

  @Test
  void theOutputModeUpdateNeedsAMode() throws Exception {
    Dataset<Row> counts = idsWith(5, 6).groupBy("id").count().toDF("id", "day");

    assertRefused(
        () -> stream(counts.writeStream().outputMode("update"), options()),
        "mode = upsert",
        "mode = insert");
    stream(counts.writeStream().outputMode("update"), options("mode=insert"));

    assertThat(rows()).endsWith("5|1");
  }

  @Test
  void aGeneratedColumnAndAPartialIndexAreNamedWithAWayOn() {
    postgres.execute(
        "alter table " + table + " add twice int generated always as (2 * id) stored",
        "create unique index on " + table + " (day) where id > 0");
    String query = "select 3 id, 'wed' day, 6 twice";

    assertThatThrownBy(() -> save(query, "append"))
        .hasMessageContainingAll("the table computes twice", "ignore-fields");
    save(query, "append", "ignore-fields=twice");
    assertThatThrownBy(() -> save(query, "append", "mode=upsert", "key=day"))
        .hasMessageContainingAll("partial", "mode = statement");
    spark
        .sql("select 4 id, 'wed' day")
        .write()
        .format("sinkpool")
        .options(Map.of("url", postgres.url(), "mode", "statement", "parameters", "id,day"))
        .option(
            "sql",
            "insert into "
                + table
                + " values (?, ?) on conflict (day) where id > 0 do update set id = excluded.id")
        .mode("append")
        .save();

    assertThat(rows()).endsWith("4|wed|8");
  }
}
