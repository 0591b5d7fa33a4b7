package dev.sinkpool.jdbc.internal.postgres;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.Optional;

/**
 * Lets an upsert by a natural key draw numbers only for new rows. Left to itself, ON CONFLICT draws
 * one for each row, until the sequence is used up. So a row whose key is known is given its own.
 *
 * @param next the expression that draws a number
 */
record Numbering(Write write, Column counter, String next) {
  private static final String NEXT =
      "SELECT format('nextval(%L)', ?::text) WHERE has_column_privilege(?::text, ?::text, 'INSERT')";

  /** Nothing if the write wastes no numbers, or this role may not give them itself. */
  static Optional<Numbering> of(Session session, Write write) throws SQLException {
    Column counter = write.wastedCounter().orElse(null);
    Sequence sequence =
        counter == null
            ? null
            : Sequence.of(session, write.table(), counter.name())
                .filter(Sequence::mayDraw)
                .orElse(null);
    return counter == null || sequence == null
        ? Optional.empty()
        : session.texts(NEXT, sequence.name(), write.table().sql(), counter.name()).stream()
            .findFirst()
            .map(next -> new Numbering(write, counter, next));
  }

  /**
   * The upsert of the rows of a query, whose values have their columns' types. The lock keeps a row
   * from taking another key meanwhile.
   */
  String upsert(String rows) {
    String isKnown =
        write.key().stream()
            .map(column -> "known." + column.sql() + " = given." + column.sql())
            .collect(joining(" AND "));
    return PostgresSql.insert(
        write.alsoInserting(counter),
        "SELECT given.*, COALESCE((SELECT known."
            + counter.sql()
            + " FROM "
            + (write.table().has(Table.Trait.INHERITED) ? "ONLY " : "")
            + write.table().sql()
            + " known WHERE "
            + isKnown
            + (write.updated().isEmpty() ? "" : " FOR KEY SHARE")
            + "), "
            + next
            + ") FROM ("
            + rows
            + ") given ("
            + Write.list(write.columns(), Column::sql)
            + ")");
  }

  /** The same for one row of parameters. */
  String upsertOfOne() {
    return upsert("SELECT " + Write.list(write.columns(), column -> "?::" + column.type().name()));
  }
}
