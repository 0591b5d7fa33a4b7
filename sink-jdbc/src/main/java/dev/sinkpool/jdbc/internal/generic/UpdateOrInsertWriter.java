package dev.sinkpool.jdbc.internal.generic;

import dev.sinkpool.jdbc.internal.RowWriter;
import dev.sinkpool.jdbc.internal.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Upserts with nothing but standard SQL: for each row an UPDATE, and an INSERT if its key is new.
 */
public final class UpdateOrInsertWriter implements RowWriter {
  private final Session session;
  private final Write write;
  private final Sql update;
  private final Sql exists;
  private final Sql insert;

  /** A statement, and the columns whose values are its parameters. */
  private record Sql(String text, List<Column> parameters) {}

  public UpdateOrInsertWriter(Session session, Write write) {
    this.session = session;
    this.write = write;
    Column version = write.version();
    String table = write.table().sql();
    String older =
        version == null ? "" : String.format(" AND (%1$s IS NULL OR %1$s < ?)", version.sql());
    this.update =
        new Sql(
            "UPDATE "
                + table
                + " SET "
                + Write.list(write.updated(), column -> column.sql() + " = ?")
                + " WHERE "
                + write.keyMatches()
                + older,
            Stream.of(write.updated().stream(), write.key().stream(), Stream.ofNullable(version))
                .flatMap(columns -> columns)
                .toList());
    this.exists = new Sql("SELECT 1 FROM " + table + " WHERE " + write.keyMatches(), write.key());
    this.insert = new Sql(write.insertInto() + " VALUES " + write.placeholders(), write.columns());
  }

  @Override
  public String path() {
    return "one row at a time";
  }

  @Override
  public void write(List<@Nullable Object[]> rows) throws SQLException {
    try (PreparedStatement updating =
            write.updated().isEmpty() ? null : session.jdbc().prepareStatement(update.text());
        PreparedStatement finding = session.jdbc().prepareStatement(exists.text());
        PreparedStatement inserting = session.jdbc().prepareStatement(insert.text())) {
      for (@Nullable Object[] row : rows) {
        session.run(
            () -> {
              boolean updated = updating != null && bind(updating, update, row).executeUpdate() > 0;
              if (!updated
                  && Session.rows(bind(finding, exists, row).executeQuery(), found -> true)
                      .isEmpty()) {
                bind(inserting, insert, row).executeUpdate();
              }
            });
      }
    }
  }

  private PreparedStatement bind(PreparedStatement statement, Sql sql, @Nullable Object[] row)
      throws SQLException {
    int[] positions = write.positionsOf(sql.parameters());
    for (int i = 0; i < positions.length; i++) {
      session.dialect().set(statement, i + 1, row[positions[i]], sql.parameters().get(i).type());
    }
    return statement;
  }
}
