package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.pool.Span;
import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What every database must do when things go wrong around it. */
interface OperationCases {
  Database db();

  @AfterEach
  default void closePools() {
    Pools.closeAll();
  }

  private static List<Fields> ids(int from, int until) {
    return IntStream.range(from, until).mapToObj(id -> fields("id", id)).toList();
  }

  @Test
  default void aConnectionThatWasClosedWhileIdleIsReplaced() throws IOException {
    String table = db().table("id int");
    try (var proxy = new FaultProxy(db().port())) {
      Sink<Fields> sink = Sink.of("idle", db().behind(proxy).into(table).build());
      sink.write(ids(0, 3));
      proxy.cut();
      sink.write(ids(3, 6));
    }
    assertThat(db().select("select id from " + table + " order by id"))
        .containsExactly("0", "1", "2", "3", "4", "5");
  }

  @Test
  @Timeout(60)
  default void aLinkCutInTheMiddleOfAWriteCostsOnlyARetry() throws IOException {
    String table = db().table("id int");
    try (var proxy = new FaultProxy(db().port())) {
      proxy.cutAfter(20_000);
      Sink.of("cut", db().behind(proxy).into(table).build()).write(ids(0, 10_000));
      assertThat(proxy.cutsMade()).isOne();
    }
    assertThat(db().count(table)).isEqualTo(10_000);
  }

  @Test
  @Timeout(60)
  default void anIteratorThatThrowsHalfwayLeavesNothingAndTheNextWriteWorks() {
    String table = db().table("id int");
    Sink<Fields> sink =
        Sink.of(
            "thrown",
            db().into(table).build(),
            SinkSettings.builder().maxSize(1).flushRecords(700).build());

    assertThatThrownBy(
            () ->
                sink.write(
                    () ->
                        IntStream.range(0, 2_000)
                            .mapToObj(i -> fields("id", 1 / (1_000 - i)))
                            .iterator()))
        .isInstanceOf(ArithmeticException.class);
    sink.write(ids(0, 2));

    assertThat(db().count(table)).isEqualTo(2);
  }

  @Test
  @Timeout(60)
  default void twoWritersThatLockKeysInOppositeOrderBothFinish() throws Exception {
    db().skipOn("second writer", Database.Family.SQLITE);
    String table = db().table("id int primary key, v int");
    db().execute("insert into " + table + " values (1, 0), (2, 0)");
    Sink<Fields> sink =
        Sink.of(
            "deadlock",
            db().into(table).upsertOn().build(),
            SinkSettings.builder().flushRecords(1).build());
    CountDownLatch bothHoldOne = new CountDownLatch(2);
    IntFunction<Callable<Object>> writer =
        first ->
            Executors.callable(
                () ->
                    sink.write(
                        () ->
                            Stream.of(first, 3 - first)
                                .map(
                                    id -> {
                                      if (id != first) {
                                        bothHoldOne.countDown();
                                        await().until(() -> bothHoldOne.getCount() == 0);
                                      }
                                      return fields("id,v", id, first);
                                    })
                                .iterator()));

    ExecutorService threads = Executors.newFixedThreadPool(2);
    for (var result : threads.invokeAll(List.of(writer.apply(1), writer.apply(2)))) {
      result.get();
    }
    threads.shutdown();

    List<String> winners = db().select("select v from " + table + " order by id");
    // DuckDB commits each flush, so there each key may be left to the writer that came to it last.
    if (!(db().is(Database.Family.DUCKDB) && winners.equals(List.of("2", "1")))) {
      assertThat(winners).isIn(List.of("1", "1"), List.of("2", "2"));
    }
  }

  @Test
  default void aTableThatIsAlteredBetweenBatchesIsReadAgain() {
    String table = db().table("id int");
    Sink<Fields> sink =
        Sink.of("altered", db().into(table).unknownFields(UnknownFields.WARN).build());
    sink.write(List.of(fields("id,added", 1, "lost")));

    db().execute("alter table " + table + " add column added varchar(9)");
    sink.write(List.of(fields("id,added", 2, "kept")));

    assertThat(db().select("select * from " + table + " order by id"))
        .containsExactly("1|null", "2|kept");
  }

  @Test
  default void aCommitWhoseReplyIsLostIsSettledByTheLedger() throws IOException {
    assumeFalse(
        db().family() == Database.Family.H2,
        "H2's protocol does not spell out COMMIT, so the proxy cannot find it");
    String table = db().table("id int");
    try (var proxy = new FaultProxy(db().port())) {
      var sink =
          Sink.of(
              "once",
              db().behind(proxy).into(table).build(),
              SinkSettings.builder().guarantee(Guarantee.EXACTLY_ONCE).build());
      Span span = new Span("stream", "shard", 0, 100);
      AtomicInteger attempts = new AtomicInteger();

      SinkClient.of(sink)
          .backoff()
          .retry(
              () -> {
                try (var lease = fenced(sink, span)) {
                  IntStream.range(0, 100).forEach(id -> lease.send(fields("id", id), id));
                  if (attempts.incrementAndGet() == 1) {
                    proxy.cutReplyTo("COMMIT");
                  }
                  lease.commit();
                  return true;
                }
              });

      assertThat(attempts).hasValue(2);
      assertThat(sink.committed("stream")).containsExactly(span);
    }
    assertThat(db().count(table)).isEqualTo(100);
  }

  @Test
  default void withoutALedgerALostReplyToCommitIsSettledOrReported() throws IOException {
    String table = db().table("id int");
    String keyed = db().table("id int primary key");
    assumeFalse(db().is(Database.Family.H2), "H2's protocol does not spell out its commit");
    try (var proxy = new FaultProxy(db().port())) {
      Database remote = db().behind(proxy);
      proxy.cutReplyTo(table, "COMMIT");
      ThrowingCallable insert = () -> Database.write(remote.into(table), List.of(fields("id", 1)));
      if (db().is(Database.Family.POSTGRES)) {
        assertThatCode(insert).doesNotThrowAnyException();
      } else {
        assertThatThrownBy(insert).hasMessageContainingAll("cannot tell", "txnAppId");
      }

      proxy.cutReplyTo(keyed, "COMMIT");
      Database.write(remote.into(keyed).upsertOn("id"), List.of(fields("id", 1)));

      assertThat(proxy.cutsMade()).isEqualTo(2);
    }
    assertThat(List.of(db().count(table), db().count(keyed))).containsOnly(1L);
  }

  @Test
  default void aTwinThatCommitsSecondIsFencedOut() {
    db().skipOn("savepoints, which exactly-once needs", Database.Family.DUCKDB);
    String table = db().table("id int");
    var sink =
        Sink.of(
            "twins",
            db().into(table).build(),
            SinkSettings.builder().guarantee(Guarantee.EXACTLY_ONCE).build());
    Span span = new Span("stream", "shard", 0, 1);

    try (var first = fenced(sink, span);
        var twin = fenced(sink, span)) {
      first.send(fields("id", 1), 0);
      twin.send(fields("id", 1), 0);
      first.commit();
      assertThatThrownBy(twin::commit).isInstanceOf(TransientException.class);
    }

    assertThat(db().count(table)).isOne();
  }

  @Test
  @Timeout(60)
  default void aStatementThatOutlastsTheTimeoutIsCancelledOnTheServer() throws SQLException {
    assumeTrue(
        db().is(Database.Family.POSTGRES, Database.Family.MYSQL),
        "only a server goes on waiting by itself");
    String table = db().table("id int primary key, v int");
    db().execute("insert into " + table + " values (1, 0)");
    String waiting =
        db().family() == Database.Family.POSTGRES
            ? "pg_stat_activity where state = 'active' and query"
            : "information_schema.processlist where info";
    try (var holder = db().connect()) {
      holder.setAutoCommit(false);
      holder.createStatement().execute("update " + table + " set v = 1");

      assertThatThrownBy(
              () ->
                  Database.write(
                      db().into(table).upsertOn().writeTimeout(Duration.ofMillis(500)),
                      SinkSettings.builder().giveUpAfter(Duration.ZERO).build(),
                      List.of(fields("id,v", 1, 2))))
          .isInstanceOf(TransientException.class);

      await()
          .until(
              () ->
                  db().number("select count(*) from " + waiting + " like 'INSERT%" + table + "%'")
                      == 0);
    }
  }

  private static PooledLease<Fields> fenced(Sink<Fields> sink, Span span) {
    PooledLease<Fields> lease = SinkClient.of(sink).lease("offset ", LeaseOptions.of(sink));
    lease.fence(span);
    return lease;
  }
}
