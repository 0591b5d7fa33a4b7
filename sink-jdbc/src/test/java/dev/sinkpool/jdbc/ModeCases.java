package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What every database must do in each mode. */
interface ModeCases {
  Database db();

  private static Fields row(int id, String v) {
    return fields("id,v", id, v);
  }

  private List<String> contents(String table) {
    return db().select("select * from " + table + " order by id");
  }

  @OnBothPaths
  default void theLastRecordOfAKeyWinsAnUpsert(boolean bulk) {
    String table = db().table("id int primary key, v varchar(9), other int");
    db().execute("insert into " + table + " values (2, 'old', 5)");

    write(db().into(table).bulk(bulk).upsertOn(), List.of(row(1, "a"), row(2, "b"), row(1, "c")));

    assertThat(contents(table)).containsExactly("1|c|null", "2|b|5");
  }

  @OnBothPaths
  default void theFirstRecordOfAKeyWinsAnInsertOrIgnore(boolean bulk) {
    String table = db().table("id int primary key, v varchar(9)");
    db().execute("insert into " + table + " values (2, 'old')");

    assertThat(
            write(
                db().into(table).bulk(bulk).insertOrIgnoreOn("id"),
                List.of(row(1, "a"), row(2, "b"), row(1, "c"))))
        .isEmpty();

    assertThat(contents(table)).containsExactly("1|a", "2|old");
  }

  @OnBothPaths
  default void onlyAHigherVersionReplacesARow(boolean bulk) {
    String table = db().table("id int primary key, rev int, v varchar(9)");
    db().execute("insert into " + table + " values (1, 5, 'old'), (2, 5, 'old'), (3, null, 'old')");
    String names = "id,rev,v";

    write(
        db().into(table).bulk(bulk).upsertOn().ifNewer("rev"),
        List.of(
            fields(names, 1, 5, "same"),
            fields(names, 2, 7, "new"),
            fields(names, 2, 6, "late"),
            fields(names, 3, 1, "first")));

    assertThat(contents(table)).containsExactly("1|5|old", "2|7|new", "3|1|first");
  }

  @OnBothPaths
  default void deletionsKeepTheirPlaceAmongUpserts(boolean bulk) {
    String table = db().table("id int primary key, v varchar(9)");
    Random random = new Random(4);
    Map<Integer, String> expected = new TreeMap<>();
    List<Fields> changes = new ArrayList<>();
    for (int i = 0; i < 400; i++) {
      int id = random.nextInt(30);
      boolean delete = random.nextBoolean();
      changes.add(fields("id,v,op", id, "v" + i, delete ? "d" : "u"));
      expected.put(id, delete ? null : id + "|v" + i);
    }

    write(db().into(table).bulk(bulk).upsertOn().deleteWhen("op", "d"), changes);

    assertThat(contents(table))
        .isEqualTo(expected.values().stream().filter(Objects::nonNull).toList());
  }

  @OnBothPaths
  default void aCollisionOnASecondUniqueIndexOverwritesNothing(boolean bulk) {
    String table = db().table("id int primary key, v varchar(9) unique, n int");
    db().execute("insert into " + table + " values (1, 'taken', 1)");

    List<DeadLetter> letters =
        write(
            db().into(table).bulk(bulk).upsertOn("id"),
            List.of(fields("id,v,n", 2, "taken", 2), fields("id,v,n", 3, "free", 3)));

    assertThat(letters).extracting(DeadLetter::origin).containsExactly("record 1");
    assertThat(contents(table)).containsExactly("1|taken|1", "3|free|3");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "insert",
        "insert-or-ignore",
        "upsert",
        "upsert-if-newer, version = n",
        "upsert, delete-when.field = gone",
        "statement, parameters = [id, n]"
      })
  default void tenViolationsAmongManyRecordsLeaveAllTheOthers(String mode) {
    String table = db().table("id int primary key, n int check (n >= 0)");
    String target =
        mode.startsWith("statement")
            ? "sql = \"insert into " + table + " values (?, ?)\""
            : "table = " + table;
    var builder =
        db().withDialect(
                Jdbc.from(
                    ConfigFactory.parseString(
                        "url = \"" + db().url() + "\", " + target + ", mode = " + mode)));
    if (db().url().startsWith("jdbc:mysql")) {
      builder.property("rewriteBatchedStatements", "true");
    }
    List<String> names = List.of("id", "n");
    int count = db().port() > 0 ? 100_000 : 1_000;

    List<DeadLetter> letters =
        write(
            builder,
            IntStream.range(0, count)
                .mapToObj(i -> Fields.of(names, i, i % (count / 10) == 77 ? -1 : i))
                .toList());

    assertThat(db().count(table)).isEqualTo(count - 10);
    assertThat(letters)
        .hasSize(10)
        .allSatisfy(letter -> assertThat(letter.record()).endsWith("77,\"n\":-1}"));
  }

  @Test
  default void aDeletionThatAForeignKeyForbidsIsABadRecord() {
    String table = db().table("id int primary key");
    String child = db().table("id int, foreign key (id) references " + table + " (id)");
    db().execute(
            "insert into " + table + " values (1), (2), (3)",
            "insert into " + child + " values (2)");

    List<DeadLetter> letters =
        write(
            db().into(table).deleteOn(),
            List.of(fields("id", 1), fields("id", 2), fields("id", 3), fields("id", 4)));

    assertThat(letters).extracting(DeadLetter::origin).containsExactly("record 2");
    assertThat(contents(table)).containsExactly("2");
  }

  @Test
  default void withoutDeadLettersABadRecordStopsTheWriteAndCommitsNothing() {
    db().skipOn("lengths of text", Database.Family.DUCKDB);
    String table = db().table("id int, v varchar(3)");

    assertThatThrownBy(
            () ->
                Sink.of("strict", db().into(table).build())
                    .write(List.of(row(1, "ok"), row(2, "too long"))))
        .isInstanceOf(BadRecordException.class)
        .hasMessageMatching(
            "(?i)sink strict: bad record at record 2: column v .* is longer than 3 characters");
    assertThat(db().count(table)).isZero();
  }

  record Mismatch(int id, LocalDate n, String extra) {}

  @Test
  default void mistakesInTheMappingShowBeforeAnyRecord() {
    String table = db().table("id int, n int");

    assertThatThrownBy(
            db().withDialect(Jdbc.into(db().url(), table, Mismatch.class)).build()::validate)
        .isInstanceOf(FatalException.class)
        .satisfies(
            e ->
                assertThat(e.getMessage().toLowerCase(Locale.ROOT))
                    .contains(
                        "no writable column for extra", "the date n does not fit the column n"));
    assertThatThrownBy(db().into(table).upsertOn().build()::validate)
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("no primary key");
    assertThatThrownBy(db().into("nowhere").build()::validate)
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("nowhere");
  }
}
