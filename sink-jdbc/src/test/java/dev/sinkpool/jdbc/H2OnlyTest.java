package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.Fields;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The types of H2 that the shared suite leaves out. */
class H2OnlyTest {
  private final Database db = Servers.h2(Optional.empty());

  static Stream<Arguments> types() {
    return Stream.of(
        Arguments.of("json", Map.of("a", List.of(1, "é")), "{\"a\":[1,\"é\"]}"),
        Arguments.of("enum('sad', 'o''k')", "o'k", "o'k"),
        Arguments.of("varchar array", Arrays.asList("a,b", null), "[a,b, null]"),
        Arguments.of("int array", new int[] {1, 2}, "[1, 2]"),
        Arguments.of("interval day", "3", "INTERVAL '3' DAY"));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("types")
  void roundTripsValuesAndNullsByInsertAndUpsert(String type, Object value, String shown) {
    List<UnaryOperator<Jdbc.Builder<Fields>>> modes = List.of(it -> it, it -> it.upsertOn());
    for (var mode : modes) {
      String table = db.table("id int primary key, v " + type);

      assertThat(
              write(
                  mode.apply(db.into(table)),
                  List.of(fields("id,v", 1, value), fields("id,v", 2, null))))
          .isEmpty();

      assertThat(db.rows("select v from " + table + " order by id")).containsExactly(shown, "null");
    }
  }

  /** Lets another writer insert the key after the UPDATE has missed it, which binds two values. */
  private record Overtaken(String url, String table, AtomicInteger bound) implements Dialect {
    @Override
    public void bind(PreparedStatement statement, int index, Object value, String typeName)
        throws SQLException {
      if (bound.incrementAndGet() == 3) {
        try (var other = DriverManager.getConnection(url)) {
          other.createStatement().execute("insert into " + table + " values (1, 10)");
        }
      }
      Dialect.super.bind(statement, index, value, typeName);
    }
  }

  @Test
  void anIncrementCountsThoughAnotherWriterInsertsItsKeyMeanwhile() {
    String table = db.table("id int primary key, n int");
    write(
        db.into(table).dialect(new Overtaken(db.url(), table, new AtomicInteger())).incrementOn(),
        List.of(fields("id,n", 1, 1)));
    assertThat(db.rows("select n from " + table)).containsExactly("11");
  }

  @Test
  void aCommitIsInTheFileWhenItReturns(@TempDir Path directory) throws IOException {
    String url = "jdbc:h2:" + directory + "/%s;INIT=create table if not exists t (id int)";
    try (var connection = Jdbc.into(url.formatted("live"), "t").build().open()) {
      IntStream.range(0, 101).forEach(id -> connection.send(fields("id", id)));
      connection.commit();
      Files.copy(directory.resolve("live.mv.db"), directory.resolve("killed.mv.db"));
    }

    assertThat(new Database(Database.Family.H2, url.formatted("killed"), 0).count("t"))
        .isEqualTo(101);
  }

  @Test
  void anInMemoryDatabaseThatWouldVanishWithThePoolIsRefused() {
    var target = Jdbc.into("jdbc:h2:mem:fleeting;INIT=create table if not exists t (id int)", "t");

    assertThatThrownBy(() -> Database.write(target, List.of(Database.fields("id", 1))))
        .hasMessageContaining("DB_CLOSE_DELAY=-1");
  }
}
