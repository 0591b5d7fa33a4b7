package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Without dead letters, a partition takes at most 64 of PostgreSQL's transaction ids, and its
 * records are asked for once.
 */
@Timeout(60)
class PostgresTransactionIdsTest {
  private static final int ROWS = 40_000;

  private final Database db = Servers.postgres();
  private final String table = db.table("id int primary key, v int not null check (v >= 0), w int");

  private static List<Fields> rows(IntUnaryOperator value) {
    return IntStream.range(0, ROWS)
        .mapToObj(id -> fields("id,v", id, value.applyAsInt(id)))
        .toList();
  }

  private static SinkSettings smallFlushes() {
    return SinkSettings.builder().flushRecords(500).giveUpAfter(Duration.ZERO).build();
  }

  private static void writeOnce(
      Jdbc.Builder<Fields> target, SinkSettings settings, List<Fields> rows) {
    try (var lease = Sink.of("ids", target.build(), settings).borrow()) {
      rows.forEach(lease::send);
      lease.commit();
    } finally {
      Pools.closeAll();
    }
  }

  /** A row's xmin is the id of the subtransaction that wrote it. Other tests take ids too. */
  private long ids() {
    return db.number("select count(distinct xmin::text) from " + table);
  }

  @OnBothPaths
  void anInsertTakesFew(boolean bulk) {
    writeOnce(db.into(table).bulk(bulk), smallFlushes(), rows(id -> id));

    assertThat(db.count(table)).isEqualTo(ROWS);
    assertThat(ids()).isLessThanOrEqualTo(64);
  }

  @ParameterizedTest
  @ValueSource(strings = {"false", "true", "id % 2 = 0", "id < 1000", "id = 38000"})
  void soDoesAnUpsertWhereverTheKnownKeysAre(String known) {
    db.execute(
        "insert into "
            + table
            + " select id, 0, 7 from generate_series(0, 39999) id where "
            + known);
    long knownKeys = db.count(table);

    writeOnce(db.into(table).upsertOn("id"), smallFlushes(), rows(id -> id));

    assertThat(db.rows("select count(*), count(w) from " + table + " where v = id"))
        .containsExactly(ROWS + "|" + knownKeys);
    assertThat(ids()).isLessThanOrEqualTo(64);
  }

  @Test
  void andAnUpdateOfSomeColumns() {
    db.execute("insert into " + table + " select id, 0 from generate_series(0, 4999) id");

    writeOnce(
        db.into(table).upsertOn("id"),
        SinkSettings.builder().flushRecords(50).build(),
        IntStream.range(0, 5_000).mapToObj(id -> fields("id,w", id, id)).toList());

    assertThat(db.number("select count(*) from " + table + " where w = id")).isEqualTo(5_000);
    assertThat(ids()).isLessThanOrEqualTo(64);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLateRefusalCostsNoRecordAndDoublesNoDeadLetter(boolean upserts) {
    List<Fields> rows = new ArrayList<>(rows(id -> id == 15_000 || id == 39_999 ? -1 : id));
    rows.set(3, fields("id,v", 3, "no number"));

    var letters =
        write(upserts ? db.into(table).upsertOn("id") : db.into(table), smallFlushes(), rows);

    assertThat(letters)
        .extracting(DeadLetter::origin)
        .containsExactly("record 4", "record 15001", "record 40000");
    assertThat(db.count(table)).isEqualTo(ROWS - 3);
  }

  @Test
  void withoutDeadLettersARefusalPastTheLastSavepointLeavesNothing() {
    assertThatThrownBy(
            () -> writeOnce(db.into(table), smallFlushes(), rows(id -> id == 39_000 ? -1 : id)))
        .hasMessageContainingAll("one of the last 500 records", "(39000, -1", "dead-letter-dir");

    assertThat(db.count(table)).isZero();
  }

  @Test
  void aDeferredKeyThatALateRecordMendsIsLeftToTheCommit() {
    db.execute(
        "alter table "
            + table
            + " add foreign key (v) references "
            + table
            + " initially deferred");

    writeOnce(db.into(table), smallFlushes(), rows(id -> id == 35_000 ? 39_999 : id));

    assertThat(db.count(table)).isEqualTo(ROWS);
  }
}
