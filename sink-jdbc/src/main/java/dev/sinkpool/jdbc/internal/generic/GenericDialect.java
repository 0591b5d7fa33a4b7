package dev.sinkpool.jdbc.internal.generic;

import dev.sinkpool.api.Schema;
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
import java.time.Duration;
import java.util.Map;
import java.util.Optional;

/** Completes a public {@link Dialect} with JDBC's metadata and the standard writers. */
public record GenericDialect(Dialect custom) implements NativeDialect {

  /** The dialect of a database that nobody has described. */
  public record Standard() implements KnownDialect {}

  private KnownDialect known() {
    return custom instanceof KnownDialect known ? known : new Standard();
  }

  @Override
  public String typeName(Schema.Field field, boolean isKey) {
    return known().typeName(field, isKey);
  }

  @Override
  public boolean locksBySelect() {
    return !(custom instanceof KnownDialect) || custom instanceof Standard;
  }

  @Override
  public Map<String, String> driverProperties(Duration connectTimeout, Duration writeTimeout) {
    return known().driverProperties(writeTimeout);
  }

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
    return new Limits(
        true, known().storesNaN(), false, false, Duration.ofDays(1).minusNanos(1), false);
  }

  @Override
  public Optional<Table> describe(Session session, TableName name) throws SQLException {
    return new JdbcMetadata(session.jdbc(), known()).describe(name);
  }

  @Override
  public String version(Session session, Table table) throws SQLException {
    return new JdbcMetadata(session.jdbc(), known()).columns(table.name()).toString();
  }

  @Override
  public RowWriter writer(Session session, Write write, boolean bulk) {
    return switch (write.action()) {
      case INSERT -> BatchWriter.inserting(session, write);
      case DELETE -> BatchWriter.deleting(session, write);
      case INSERT_OR_IGNORE, UPSERT, INCREMENT ->
          upsertSql(write)
              .<RowWriter>map(sql -> new BatchWriter(session, write, sql))
              .orElseGet(() -> new UpdateOrInsertWriter(session, write));
    };
  }

  private Optional<String> upsertSql(Write write) {
    // H2's MERGE would respell a key that ignores case.
    if (write.action() != Write.Action.UPSERT
        || write.updated().isEmpty()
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
