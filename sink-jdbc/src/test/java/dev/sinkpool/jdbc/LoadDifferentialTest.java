package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.row;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A generated table is reloaded, and then made again and given a plain DELETE and one statement for
 * each record. Rows, catalog and dead letters must agree. Other cases: {@code
 * -Ddifferential.seed=N}.
 */
class LoadDifferentialTest {
  private static final long SEED = Long.getLong("differential.seed", 1);

  static Stream<Named<Database>> databases() {
    return DifferentialTest.databases().limit(2);
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("databases")
  void fortyCasesAgree(Database db) throws SQLException {
    assertThat(compare(db, SEED, 40)).contains("by swapping", "by writing", "by one writer");
  }

  @Tag("exhaustive")
  @ParameterizedTest
  @MethodSource("databases")
  void hundredsOfCasesAgree(Database db) throws SQLException {
    assertThat(compare(db, SEED + 1, Integer.getInteger("differential.loads", 200)))
        .contains(
            "by swapping", "by writing", "by writing all rows", "by one INSERT", "by one writer");
  }

  /** Returns the ways that the loads took. */
  static String compare(Database db, long seed, int cases) throws SQLException {
    Random seeds = new Random(seed);
    StringBuilder ways = new StringBuilder();
    for (int i = 0; i < cases; i++) {
      Random random = new Random(seeds.nextLong());
      AnyLiveTable table = AnyLiveTable.of(db.is(Database.Family.POSTGRES), random);
      try {
        ways.append(new Case(db, table, random).compare()).append('\n');
      } finally {
        table.drop(db);
      }
    }
    return ways.toString();
  }

  private static final class Case {
    final Database db;
    final AnyLiveTable table;
    final boolean appends;
    final boolean isSliced;
    final boolean upserts;
    final List<Object[]> rows = new ArrayList<>();

    Case(Database db, AnyLiveTable table, Random random) {
      this.db = db;
      this.table = table;
      appends = random.nextInt(6) == 0;
      isSliced = !appends && random.nextInt(4) == 0;
      boolean givesAllColumns =
          !table.isNumbered() && !table.statements().toString().contains("add late");
      upserts = table.hasKey() && (appends || givesAllColumns) && random.nextInt(4) == 0;
      boolean repeats = random.nextInt(4) == 0;
      for (int id = 0; id < 14; id++) {
        Integer day = isSliced ? Integer.valueOf(1) : AnyLiveTable.dayOf(id);
        boolean isGood = id == 13 || random.nextInt(12) > 0;
        boolean isWanted =
            (!isSliced || repeats || id % 4 == 1 || id > 7)
                && (!appends || upserts || repeats || id > 7);
        for (int copies = !isWanted ? 0 : id == 13 ? 1 : random.nextInt(repeats ? 3 : 2);
            copies > 0;
            copies--) {
          rows.add(
              row(
                  id,
                  day,
                  !isGood ? null : List.of("a", "a", "A", "a ").get(random.nextInt(4)),
                  random.nextInt(5) > 0 ? "{}" : "{ }"));
        }
      }
    }

    String compare() throws SQLException {
      table.create(db);
      int rejected = plainly();
      List<String> expected = table.state(db);
      table.create(db);
      Jdbc.Builder<Fields> target = db.into("live.t");
      try (var loader =
          new Loader(upserts ? target.upsertOn("id") : target, "id,day,v,doc")
              .with(Load.Trait.DEAD_LETTERS)) {
        if (appends) {
          loader.appending();
        }
        if (isSliced) {
          loader.where(new Condition.In("day", List.of(1L)));
        }
        AtomicReference<String> way = new AtomicReference<>();
        assertThatCode(() -> way.set(loader.write(rows)))
            .as(this::toString)
            .doesNotThrowAnyException();
        assertThat(table.state(db)).as(() -> way + "\n" + this).isEqualTo(expected);
        assertThat(loader.letters.records()).as(() -> way + "\n" + this).hasSize(rejected);
        assertThat(way.get())
            .as(this::toString)
            .doesNotContain("syntax", "does not exist", "Unknown");
        return way.get();
      }
    }

    /** Returns the number of records that were refused. */
    int plainly() throws SQLException {
      int refused = 0;
      String only = table.statements().toString().contains("inherits") ? "only " : "";
      String merge =
          table.isPostgres()
              ? " on conflict (id) do update set (day, v, doc) = (excluded.day, excluded.v, excluded.doc)"
              : " on duplicate key update day = values(day), v = values(v), doc = values(doc)";
      try (var connection = db.connect();
          Statement statement = connection.createStatement()) {
        if (!appends) {
          statement.execute("delete from " + only + "live.t" + (isSliced ? " where day = 1" : ""));
        }
        for (Object[] row : rows) {
          try {
            statement.execute(
                "insert into live.t (id, day, v, doc) values (%s, %s, %s, '%s')"
                        .formatted(
                            row[0], row[1], row[2] == null ? null : "'" + row[2] + "'", row[3])
                    + (upserts ? merge : ""));
          } catch (SQLException e) {
            assertThat(e.getSQLState()).as(e.getMessage()).startsWith("23");
            refused++;
          }
        }
      }
      return refused;
    }

    @Override
    public String toString() {
      return "%s\nappends %s, sliced %s, upserts %s: %s"
          .formatted(
              String.join(";\n", table.statements()),
              appends,
              isSliced,
              upserts,
              Arrays.deepToString(rows.toArray()));
    }
  }
}
