package dev.sinkpool.jdbc.internal.mysql;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Lets an upsert by a natural key draw numbers only for new rows. Left to itself, InnoDB draws one
 * for each row, until the column's are used up. So a row whose key is known is given its own.
 */
final class NumberingWriter implements RowWriter {
  private static final int MOST_LOOK_UPS = 200;

  private final Session session;
  private final Write write;
  private final Column counter;
  private final Write numbered;
  private final RowWriter ofNewRows;
  private final RowWriter ofKnownRows;

  NumberingWriter(Session session, Write write, Column counter, boolean bulk) throws SQLException {
    this.session = session;
    this.write = write;
    this.counter = counter;
    this.numbered = write.alsoInserting(counter);
    this.ofNewRows = new MultiRowWriter(session, write, bulk);
    this.ofKnownRows = new MultiRowWriter(session, numbered, bulk);
  }

  /** Whether this user may read the numbers, and insert them. */
  static boolean mayGive(Session session, Table table, Column counter) throws SQLException {
    return session.number(
            "SELECT COUNT(*) FROM information_schema.columns WHERE table_schema = ? AND table_name = ? AND column_name = ? AND privileges LIKE 'select,insert%'",
            requireNonNull(table.name().schema()), table.name().name(), counter.name())
        > 0;
  }

  @Override
  public String path() {
    return "a look-up of the keys, and " + ofNewRows.path();
  }

  @Override
  public void write(Rows rows) throws SQLException {
    for (int from = 0; from < rows.size(); from += MOST_LOOK_UPS) {
      writeSome(rows.subList(from, Math.min(rows.size(), from + MOST_LOOK_UPS)));
    }
  }

  /**
   * One statement takes either new rows or known ones. They keep their order where that can show.
   */
  private void writeSome(Rows rows) throws SQLException {
    Map<Integer, Object> numbers = numbersOf(rows);
    Table table = write.table();
    boolean keepsOrder =
        table.has(Table.Trait.TRIGGERS)
            || table.has(Table.Trait.ORDERED)
            || table.uniqueKeys().size() > 2;
    List<Integer> order =
        IntStream.range(0, rows.size())
            .boxed()
            .sorted(Comparator.comparing(row -> !keepsOrder && numbers.containsKey(row)))
            .toList();
    for (int from = 0, until = 0; from < order.size(); from = until) {
      boolean areKnown = numbers.containsKey(order.get(from));
      while (until < order.size() && numbers.containsKey(order.get(until)) == areKnown) {
        until++;
      }
      List<Integer> run = order.subList(from, until);
      if (areKnown) {
        ofKnownRows.write(withNumbers(rows, run, numbers));
      } else {
        ofNewRows.write(rows.select(run.stream().mapToInt(row -> row)));
      }
    }
  }

  /** The number of each row whose key is known, by its index. */
  private Map<Integer, Object> numbersOf(Rows rows) throws SQLException {
    String sql =
        IntStream.range(0, rows.size())
            .mapToObj(
                row ->
                    "SELECT "
                        + row
                        + ", "
                        + counter.sql()
                        + " FROM "
                        + write.table().sql()
                        + " WHERE "
                        + write.keyMatches())
            .collect(joining(" UNION ALL "));
    int[] key = write.positionsOf(write.key());
    Map<Integer, Object> numbers = new HashMap<>();
    try (PreparedStatement statement = session.jdbc().prepareStatement(sql)) {
      for (int i = 0; i < rows.size() * key.length; i++) {
        session
            .dialect()
            .set(
                statement,
                i + 1,
                rows.value(i / key.length, key[i % key.length]),
                write.key().get(i % key.length).type());
      }
      var unused =
          Session.rows(
              session.await(statement, statement::executeQuery),
              found -> numbers.merge(found.getInt(1), found.getBigDecimal(2), (one, other) -> one));
    }
    return numbers;
  }

  private Rows withNumbers(Rows rows, List<Integer> run, Map<Integer, Object> numbers) {
    RowStore store = new RowStore();
    int width = numbered.columns().size();
    for (int row : run) {
      int first = store.open(width);
      for (int column = 0; column < width; column++) {
        store.putObject(
            first + column, column < width - 1 ? rows.value(row, column) : numbers.get(row));
      }
      store.keep(numbered, width);
    }
    return store.rows(0, store.size());
  }
}
