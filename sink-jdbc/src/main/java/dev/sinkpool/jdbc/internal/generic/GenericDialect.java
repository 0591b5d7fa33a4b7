package dev.sinkpool.jdbc.internal.generic;

import dev.sinkpool.jdbc.Dialect;
import dev.sinkpool.jdbc.internal.NativeDialect;
import dev.sinkpool.jdbc.internal.RowWriter;
import dev.sinkpool.jdbc.internal.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Optional;

/** Completes a public {@link Dialect} with JDBC's metadata and the standard writers. */
public record GenericDialect(Dialect custom) implements NativeDialect {

  /** The dialect of a database that nobody has described. */
  public record Standard() implements Dialect {}

  @Override
  public void prepare(Connection connection) throws SQLException {
    custom.prepare(connection);
  }

  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    custom.bind(statement, index, value, typeName);
  }

  @Override
  public Failure classify(SQLException failure) {
    return custom.classify(failure);
  }

  @Override
  public Limits limits() {
    return new Limits(true, true);
  }

  @Override
  public Table describe(Session session, TableName name) throws SQLException {
    return new JdbcMetadata(session.jdbc()).describe(name);
  }

  @Override
  public String version(Session session, Table table) throws SQLException {
    return new JdbcMetadata(session.jdbc()).columns(table.name()).toString();
  }

  @Override
  public RowWriter writer(Session session, Write write, boolean bulk) {
    return switch (write.action()) {
      case INSERT -> BatchWriter.inserting(session, write);
      case DELETE -> BatchWriter.deleting(session, write);
      case INSERT_OR_IGNORE, UPSERT ->
          upsertSql(write)
              .<RowWriter>map(sql -> new BatchWriter(session, write, sql))
              .orElseGet(() -> new UpdateOrInsertWriter(session, write));
    };
  }

  private Optional<String> upsertSql(Write write) {
    // H2's MERGE would respell a key that ignores case.
    if (write.updated().isEmpty()
        || write.version() != null
        || write.key().stream().anyMatch(column -> column.type().name().endsWith("IGNORECASE"))) {
      return Optional.empty();
    }
    return custom.upsertSql(
        write.table().sql(),
        write.columns().stream().map(Column::sql).toList(),
        write.key().stream().map(Column::sql).toList());
  }
}
