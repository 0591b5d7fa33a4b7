package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** On PostgreSQL, a record is rejected if it is at fault, and only then. */
@Timeout(60)
class PostgresBlameTest {
  private final Database db = Servers.postgres();

  private static List<Fields> ids(int count) {
    return IntStream.range(0, count).mapToObj(id -> fields("id", id)).toList();
  }

  private static SinkSettings.Builder once() {
    return SinkSettings.builder().giveUpAfter(Duration.ZERO);
  }

  private void trigger(String table, String when, String body) {
    db.execute(
        "create function "
            + table
            + "() returns trigger language plpgsql as $$ begin "
            + body
            + "; return new; end $$",
        "create trigger t "
            + when
            + " insert on "
            + table
            + " for each row execute function "
            + table
            + "()");
  }

  @Test
  void rowLevelSecurityDoesNotExcuseAMissingUniqueIndex() {
    String table = db.table("id int, v int");
    db.execute("alter table " + table + " enable row level security");

    assertThatThrownBy(db.into(table).upsertOn("id").build()::validate)
        .hasMessageContaining("no unique index");
  }

  @Test
  void anUpsertThroughAViewDoesNotOverwriteSeveralRows() {
    String table = db.table("id int, v int");
    db.execute(
        "insert into " + table + " values (1, 1), (1, 2)",
        "create view " + table + "_view as table " + table);

    assertThatThrownBy(
            () -> write(db.into(table + "_view").upsertOn("id"), List.of(fields("id,v", 1, 3))))
        .hasMessageContaining("several rows");
  }

  @OnBothPaths
  void aCollisionOnAPartitionsOwnIndexIsNotIgnored(boolean bulk) {
    String table = "parted_" + bulk;
    db.execute(
        "create table " + table + " (id int primary key, v int) partition by range (id)",
        "create table " + table + "_all partition of " + table + " (unique (v)) default",
        "insert into " + table + " values (1, 1)");

    assertThat(
            write(
                db.into(table).bulk(bulk).insertOrIgnoreOn(),
                List.of(fields("id,v", 1, 1), fields("id,v", 2, 1))))
        .extracting(DeadLetter::origin)
        .containsExactly("record 2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "money | 1.5 | 1.005",
        "money | $1,000.50 | $1.005",
        "ltree | a.b | a b",
        "hstore | a=>b | a=>",
        "tsquery | a & b | a &",
        "regclass | pg_class | nothing",
        "\"char\" | a | ab"
      })
  void aValueThatItsTypeWouldChangeOrRefuseIsABadRecord(String type, String good, String bad) {
    db.execute("create extension if not exists ltree", "create extension if not exists hstore");
    String table = db.table("v " + type);

    assertThat(
            write(db.into(table), List.of(fields("v", good), fields("v", bad), fields("v", good))))
        .extracting(DeadLetter::origin)
        .containsExactly("record 2");
    assertThat(db.count(table)).isEqualTo(2);
  }

  @Test
  void anExplicitIdentityIsStoredAndTheNextRowGetsAHigherOne() {
    String table = db.table("id int generated always as identity (increment 10)");

    write(db.into(table), ids(22));

    assertThat(db.rows("insert into " + table + " default values returning id"))
        .containsExactly("31");
  }

  @Test
  void aDeletionThatADeferredForeignKeyForbidsIsABadRecord() {
    String table = db.table("id int primary key");
    String child = db.table("id int references " + table + " deferrable initially deferred");
    db.execute(
        "insert into " + table + " values (0), (1), (2)", "insert into " + child + " values (1)");

    assertThat(write(db.into(table).deleteOn(), ids(3)))
        .extracting(DeadLetter::origin)
        .containsExactly("record 2");
    assertThat(db.rows("table " + table)).containsExactly("1");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 100})
  void rowsSwapValuesUnderADeferredConstraintWhateverLiesBetween(int flushRecords) {
    String table =
        db.table("id int primary key, v int check (v > 0) unique deferrable initially deferred");
    db.execute("insert into " + table + " values (1, 1), (2, 2)");

    var letters =
        write(
            db.into(table).upsertOn(),
            once().flushRecords(flushRecords).build(),
            List.of(fields("id,v", 1, 2), fields("id,v", 3, -1), fields("id,v", 2, 1)));

    assertThat(letters).extracting(DeadLetter::origin).containsExactly("record 2");
    assertThat(db.rows("table " + table + " order by id")).containsExactly("1|2", "2|1");
  }

  @Test
  void childrenMayComeBeforeTheirParentsButAnOrphanIsABadRecord() {
    db.execute(
        "create table tree (id int primary key, parent int references tree deferrable initially deferred)");

    var letters =
        write(
            db.into("tree"),
            once().flushRecords(1).build(),
            List.of(
                fields("id,parent", 1, 2),
                fields("id,parent", 2, null),
                fields("id,parent", 3, 9)));

    assertThat(letters).extracting(DeadLetter::origin).containsExactly("record 3");
  }

  @Test
  void aConstraintThatIsDroppedBetweenBatchesIsForgotten() {
    String table =
        db.table(
            "id int constraint dropped references "
                + db.table("id int primary key")
                + " deferrable initially deferred");
    Sink<Fields> sink = Sink.of("dropped", db.into(table).build(), once().build());
    sink.write(List.of(fields("id", (Object) null)));
    db.execute("alter table " + table + " drop constraint dropped");

    sink.write(ids(1));

    assertThat(db.count(table)).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "select setval('%1$s_n_seq', 32767)",
        "alter sequence %1$s_n_seq as bigint restart 40000",
        "insert into %1$s values (1, 0)"
      })
  void aSequenceThatIsUsedUpOrBehindIsNoFaultOfTheRecords(String harm) {
    String table = db.table("n smallserial primary key, id int");
    db.execute(harm.formatted(table));

    assertThatThrownBy(() -> write(db.into(table), ids(100))).isInstanceOf(FatalException.class);
  }

  @Test
  void theEndOfTransactionIdsIsNoFaultOfTheRecords() {
    String table = db.table("id int");
    trigger(
        table,
        "before",
        "raise 'database is not accepting commands to avoid wraparound data loss' using errcode = '54000'");

    assertThatThrownBy(() -> write(db.into(table), ids(3))).isInstanceOf(FatalException.class);
  }

  @Test
  void aTriggerMayRefuseARecordWithACodeOfItsOwn() {
    String table = db.table("id int");
    trigger(table, "before", "if new.id = 1 then raise 'no' using errcode = 'U0001'; end if");

    assertThat(write(db.into(table), ids(3)))
        .extracting(DeadLetter::origin)
        .containsExactly("record 2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"before", "after"})
  void aTriggersNoticesDoNotBlockTheWrite(String when) {
    String table = db.table("v text");
    trigger(table, when, "raise notice '%', new.v");

    write(
        db.into(table).writeTimeout(Duration.ofSeconds(10)),
        once().flushBytes(1 << 26).build(),
        Collections.nCopies(20_000, fields("v", "x".repeat(2_000))));

    assertThat(db.count(table)).isEqualTo(20_000);
  }

  @Test
  void theTimeToComputeRecordsDoesNotCountAgainstAStatement() {
    String table = db.table("id int");

    write(
        db.into(table).property("options", "-c statement_timeout=500"),
        once().build(),
        () -> ids(8).stream().peek(slow -> LockSupport.parkNanos(100_000_000)).iterator());

    assertThat(db.count(table)).isEqualTo(8);
  }
}
