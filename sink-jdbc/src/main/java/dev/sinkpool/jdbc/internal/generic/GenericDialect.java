package dev.sinkpool.jdbc.internal.generic;

import dev.sinkpool.jdbc.internal.session.NativeDialect;
import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import dev.sinkpool.jdbc.internal.writers.BatchWriter;
import dev.sinkpool.jdbc.internal.writers.UpdateOrInsertWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The dialect of a database that nobody has described: JDBC's metadata and the standard writers. A
 * subclass overrides what its database does differently.
 */
public class GenericDialect implements NativeDialect {

  @Override
  public Set<String> schemes() {
    return Set.of();
  }

  @Override
  public Limits limits() {
    return new Limits(true, storesNaN(), false, false, Duration.ofDays(1).minusNanos(1), false);
  }

  @Override
  public Optional<Table> describe(Session session, TableName name) throws SQLException {
    return new JdbcMetadata(session.jdbc(), this).describe(name);
  }

  @Override
  public String version(Session session, Table table) throws SQLException {
    return new JdbcMetadata(session.jdbc(), this).columns(table.name()).toString();
  }

  @Override
  public RowWriter writer(Session session, Write write, boolean bulk) {
    return switch (write.action()) {
      case INSERT -> BatchWriter.inserting(session, write);
      case DELETE -> BatchWriter.deleting(session, write);
      case INSERT_OR_IGNORE, UPSERT, UPDATE, INCREMENT ->
          upsertSqlOf(write)
              .<RowWriter>map(sql -> new BatchWriter(session, write, sql))
              .orElseGet(() -> new UpdateOrInsertWriter(session, write));
    };
  }

  private Optional<String> upsertSqlOf(Write write) {
    // H2's MERGE would respell a key that ignores case.
    if (write.action() != Write.Action.UPSERT
        || write.updated().isEmpty()
        || write.version() != null
        || !write.insertOnly().isEmpty()
        || write.key().stream().anyMatch(column -> column.type().name().endsWith("IGNORECASE"))) {
      return Optional.empty();
    }
    return upsertSql(
        write.table().sql(),
        write.columns().stream().map(Column::sql).toList(),
        write.key().stream().map(Column::sql).toList());
  }

  /**
   * An upsert of one row, with a parameter for each column. The names arrive quoted.
   *
   * @return nothing, to have each row tried with UPDATE and then INSERT
   */
  protected Optional<String> upsertSql(String table, List<String> columns, List<String> key) {
    return Optional.empty();
  }

  /** Corrects what JDBC's metadata says of a column. */
  protected ColumnType refine(ColumnType reported) {
    return reported;
  }

  protected boolean storesNaN() {
    return true;
  }

  /** The columns of the unique constraints that the driver does not report as indexes. */
  protected List<Set<String>> unlistedKeys(Connection connection, TableName table)
      throws SQLException {
    return List.of();
  }
}
