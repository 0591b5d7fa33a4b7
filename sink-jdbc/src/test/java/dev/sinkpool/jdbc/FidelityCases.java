package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.testkit.MemorySink;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** On every database, what is stored is what was sent, however the caller and the table behave. */
interface FidelityCases {
  Database db();

  /** One object for all records, as Hadoop's readers have it. */
  final class Reused {
    int id;
    final byte[] raw = new byte[1];

    static Iterable<Reused> hundred() {
      Reused one = new Reused();
      return () ->
          IntStream.range(0, 100)
              .mapToObj(
                  id -> {
                    one.id = id;
                    one.raw[0] = (byte) id;
                    return one;
                  })
              .iterator();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  default void aReusedObjectIsStoredAndRejectedWithTheValuesThatItHad(boolean ownStatement) {
    String table = db().table("id int check (id <> 42), raw $BYTES");
    Jdbc.Builder<Reused> target =
        ownStatement
            ? Jdbc.statement(
                db().url(),
                "insert into " + table + " values (?, ?)",
                (statement, it) -> {
                  statement.setInt(1, it.id);
                  statement.setBytes(2, it.raw);
                })
            : Jdbc.into(db().url(), table, it -> fields("id,raw", it.id, it.raw));

    List<DeadLetter> letters = write(db().withDialect(target), Reused.hundred());

    assertThat(
            Stream.of("distinct id", "distinct raw", "*")
                .map(what -> db().number("select count(" + what + ") from " + table)))
        .containsOnly(99L);
    assertThat(letters)
        .singleElement()
        .satisfies(letter -> assertThat(letter.record()).contains("42,", "Kg=="));
  }

  @Test
  default void aDecimalGoesIntoTextAsPlainDigits() {
    String table = db().table("id int, v $TEXT");

    write(
        db().into(table),
        List.of(
            fields("id,v", 1, new BigDecimal("0E-18")), fields("id,v", 2, new BigDecimal("1E+3"))));

    assertThat(db().rows("select v from " + table + " order by id"))
        .containsExactly("0.000000000000000000", "1000");
  }

  @OnBothPaths
  default void aRecordWithSomeFieldsUpdatesARowThatHasTheOthers(boolean bulk) {
    for (String name : List.of("varchar(9) not null", "varchar(9) default '' check (name <> '')")) {
      String table = db().table("id int primary key, status varchar(9), name " + name);
      db().execute("insert into " + table + " values (1, 'new', 'Ada')");

      var letters =
          write(
              db().into(table).bulk(bulk).upsertOn(),
              List.of(fields("id,status", 1, "paid"), fields("id,status", 2, "paid")));

      assertThat(letters).extracting(DeadLetter::origin).containsExactly("record 2");
      assertThat(db().rows("select * from " + table)).containsExactly("1|paid|Ada");
    }
  }

  @Test
  default void aVersionColumnThatCannotTellRecordsApartStopsTheWrite() {
    db().skipOn("coarse timestamps", Database.Family.SQLITE, Database.Family.DERBY);
    String table =
        db().table(
                "id int primary key, changed "
                    + (db().family() == Database.Family.MYSQL ? "datetime" : "timestamp(0)"));

    assertThatThrownBy(
            () ->
                write(
                    db().into(table).upsertOn().ifNewer("changed"),
                    List.of(
                        fields("id,changed", 1, "2024-03-04T10:00:00.100"),
                        fields("id,changed", 1, "2024-03-04T10:00:00.900"))))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("too coarse for a version");
  }

  @Test
  default void aCascadeMeetsTheRowsAsTheEarlierRecordsLeftThem() {
    db().skipOn("cascades", Database.Family.DUCKDB);
    String table = db().newName();
    db().execute(
            "create table "
                + table
                + " (id int primary key, parent int, foreign key (parent) references "
                + table
                + " (id) on delete cascade)",
            "insert into " + table + " values (1, null), (2, null), (3, 1), (4, 3)");
    List<Fields> changes = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      changes.addAll(
          List.of(
              fields("id,parent,gone", 100 + i, null, false),
              fields("id,parent,gone", 200 + i, null, true)));
    }
    changes.addAll(
        List.of(fields("id,parent,gone", 3, 2, false), fields("id,parent,gone", 1, null, true)));

    write(db().into(table).upsertOn().deleteWhen("gone"), changes);

    assertThat(db().rows("select id from " + table + " where id < 100 order by id"))
        .containsExactly("2", "3", "4");
  }

  @Test
  default void ownSqlOutlivesTheSearchForABadRecord() throws SQLException {
    String table = db().table("id int check (id > 0)");
    String notes = db().table("id int");
    try (var letters = new MemorySink<DeadLetter>();
        Lease<Fields> lease =
            Sink.of("own", db().into(table).bulk(false).build())
                .withDeadLetters(Sink.of("letters", letters))
                .borrow()) {
      lease.send(fields("id", 1));
      lease
          .unwrap(Connection.class)
          .createStatement()
          .execute("insert into " + notes + " values (1)");
      lease.send(fields("id", -1));
      lease.commit();
    }

    assertThat(List.of(db().count(table), db().count(notes))).containsExactly(1L, 1L);
  }
}
