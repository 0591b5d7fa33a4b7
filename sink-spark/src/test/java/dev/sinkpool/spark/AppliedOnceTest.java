package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.util.Collections;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Under default settings, a write that succeeds has applied each row once. */
@Tag("slow")
class AppliedOnceTest extends DataSourceFixture {
  private void withALostReply(String after, String query, String... options) throws IOException {
    try (var proxy = new FaultProxy(postgres.port())) {
      proxy.cutReplyTo(after, "COMMIT");
      writer(spark.sql(query), options).option("url", postgres.urlAt(proxy.port())).save();
      assertThat(proxy.cutsMade()).isOne();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"executors", "driver"})
  void anAppendWhoseCommitGetsNoReplyIsNotRepeated(String from) throws IOException {
    postgres.execute("create table " + table + " (id int)");

    withALostReply("COPY", "select id from range(0, 100, 1, 2)", "write-from=" + from);

    assertThat(counts()).isEqualTo("100|100");
  }

  @ParameterizedTest
  @CsvSource({"ignore, 1", "ignore, 2", "errorifexists, 1", "errorifexists, 2"})
  void aWriteThatLosesItsLinkOnceItHasMadeItsTableStillFillsIt(String mode, int commits)
      throws IOException {
    try (var proxy = new FaultProxy(postgres.port())) {
      proxy.cutReplyTo(
          Stream.concat(
                  Stream.of(table + "\" (\"id\""), Collections.nCopies(commits, "COMMIT").stream())
              .toArray(String[]::new));

      save(
          "select id from range(20)",
          mode,
          "url=" + postgres.urlAt(proxy.port()) + "&prepareThreshold=0");

      assertThat(proxy.cutsMade()).isOne();
    }
    assertThat(counts()).isEqualTo("20|20");
  }

  @Test
  void norIsAnIncrement() throws IOException {
    postgres.execute(
        "create table " + table + " (id int primary key, n int)",
        "insert into " + table + " values (1, 100)");

    withALostReply("ON CONFLICT", "select 1 id, 5 n", "mode=increment");

    assertThat(rows()).containsExactly("1|105");
  }

  @Test
  void norAreTheStatementsOfOneWriter() throws IOException {
    postgres.execute(
        "create table " + table + " (id int primary key)",
        "create table " + table + "_log (word text)",
        "create rule noted as on delete to " + table + " do also notify changes");

    withALostReply(
        "last word",
        "select 1 id",
        "mode=insert-or-ignore",
        "after-sql=insert into " + table + "_log values ('last word')");

    assertThat(postgres.rows("table " + table + "_log")).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"atomic=false", "atomic=true"})
  void aQueryThatAppendsTakesARepeatedBatchOnce(String option) throws Exception {
    stream(idsWith(0, 50).writeStream(), options(option));
    stream(idsWith(50, 100).writeStream(), options(option));
    forgetCommit(1);

    stream(ids().writeStream(), options(option));

    assertThat(counts()).isEqualTo("100|100");
  }

  @ParameterizedTest
  @ValueSource(strings = {"serial", "uuid default gen_random_uuid()"})
  void soDoesOneThatUpsertsRowsWhoseKeysTheTableMakesUp(String type) throws Exception {
    postgres.execute("create table " + table + " (k " + type + " primary key, id int)");
    stream(idsWith(0, 50).writeStream(), options("mode=upsert"));
    forgetCommit(0);

    stream(ids().writeStream(), options("mode=upsert"));

    assertThat(counts()).isEqualTo("50|50");
  }

  @Test
  void aCheckpointThatWasWrittenAtLeastOnceGoesOnWhereItWas() throws Exception {
    stream(idsWith(0, 50).writeStream(), options("guarantee=at-least-once"));
    stream(idsWith(50, 100).writeStream(), options());
    forgetCommit(1);

    stream(idsWith(100, 150).writeStream(), options());

    assertThat(counts()).isEqualTo("150|150");
  }

  @Test
  void aRoleThatCannotHaveTheLedgerIsToldBothWaysOnAndNeedsNoneForAnUpsert() throws Exception {
    postgres.execute(
        "create schema closed create table t (id int primary key)",
        "create role lowly login",
        "grant usage on schema closed to lowly",
        "grant all on closed.t to lowly");
    String url = "url=" + postgres.url().replaceFirst("user=\\w+", "user=lowly");

    assertThatThrownBy(() -> stream(idsWith(0, 5).writeStream(), options(url, "dbtable=closed.t")))
        .hasMessageContainingAll("docs/guarantees.md", "guarantee = at-least-once");
    stream(ids().writeStream(), options(url, "dbtable=closed.t", "mode=upsert"));

    assertThat(postgres.number("select count(*) from closed.t")).isEqualTo(5);
  }

  @Test
  void noLedgerIsMadeThatAPublicationWouldSendToSubscribersWhoLackIt() {
    postgres.execute("create schema published", "create publication everything for all tables");
    try {
      assertThatThrownBy(() -> stream(idsWith(0, 5).writeStream(), options("dbtable=published.t")))
          .hasMessageContainingAll("the publication everything", "guarantee = at-least-once");
      assertThat(postgres.rows("select tablename from pg_tables where schemaname = 'published'"))
          .containsExactly("t");
    } finally {
      postgres.execute("drop publication everything");
    }
  }
}
