package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.SinkSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A partition takes few of PostgreSQL's transaction ids, and ends as it would with a savepoint for
 * each flush.
 */
@Timeout(60)
class PostgresTransactionIdsTest {
  private static final int ROWS = 20_000;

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

  /** A row's xmin is the id of the subtransaction that wrote it. Other tests take ids too. */
  private long ids() {
    return db.number("select count(distinct xmin::text) from " + table);
  }

  @OnBothPaths
  void anInsertTakesAHandful(boolean bulk) {
    write(db.into(table).bulk(bulk), smallFlushes(), rows(id -> id));

    assertThat(db.count(table)).isEqualTo(ROWS);
    assertThat(ids()).isLessThanOrEqualTo(4);
  }

  @ParameterizedTest
  @ValueSource(strings = {"false", "true", "id % 2 = 0", "id < 1000", "id = 18000"})
  void soDoesAnUpsertWhereverTheKnownKeysAre(String known) {
    db.execute(
        "insert into "
            + table
            + " select id, 0, 7 from generate_series(0, 19999) id where "
            + known);
    long knownKeys = db.count(table);

    write(db.into(table).upsertOn("id"), smallFlushes(), rows(id -> id));

    assertThat(db.rows("select count(*), count(w) from " + table + " where v = id"))
        .containsExactly(ROWS + "|" + knownKeys);
    assertThat(ids()).isLessThanOrEqualTo(7);
  }

  @Test
  void andAnUpdateOfSomeColumns() {
    db.execute("insert into " + table + " select id, 0 from generate_series(0, 4999) id");

    write(
        db.into(table).upsertOn("id"),
        SinkSettings.builder().flushRecords(100).build(),
        IntStream.range(0, 5_000).mapToObj(id -> fields("id,w", id, id)).toList());

    assertThat(db.number("select count(*) from " + table + " where w = id")).isEqualTo(5_000);
    assertThat(ids()).isLessThanOrEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLateRefusalCostsNoRecordAndDoublesNoDeadLetter(boolean upserts) {
    List<Fields> rows = new ArrayList<>(rows(id -> id == 15_000 || id == 19_999 ? -1 : id));
    rows.set(3, fields("id,v", 3, "no number"));

    var letters =
        write(upserts ? db.into(table).upsertOn("id") : db.into(table), smallFlushes(), rows);

    assertThat(letters)
        .extracting(DeadLetter::origin)
        .containsExactly("record 4", "record 15001", "record 20000");
    assertThat(db.count(table)).isEqualTo(ROWS - 3);
  }

  @Test
  void recordsThatComeOnlyOnceAreNeverAskedForAgain() {
    Iterator<Fields> once = rows(id -> id == 15_000 ? -1 : id).iterator();

    assertThat(write(db.into(table), smallFlushes(), () -> once)).hasSize(1);

    assertThat(db.count(table)).isEqualTo(ROWS - 1);
  }
}
