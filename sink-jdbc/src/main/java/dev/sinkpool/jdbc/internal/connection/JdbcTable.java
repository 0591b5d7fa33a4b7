package dev.sinkpool.jdbc.internal.connection;

import dev.sinkpool.api.Schema;
import dev.sinkpool.api.database.TargetTable;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.destination.Destination;
import dev.sinkpool.jdbc.internal.destination.KnownTable;
import dev.sinkpool.jdbc.internal.destination.TableDdl;
import dev.sinkpool.jdbc.internal.destination.TableLookup;
import dev.sinkpool.jdbc.internal.load.LoadDialect;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The table of a connection; one with the user's own statement has no schema. A table's mark is an
 * empty table beside it, whose name carries the version of that format; see docs/guarantees.md.
 */
record JdbcTable(JdbcConnection<?> connection, Session session) implements TargetTable {
  private static final String PREFIX = "sinkpool_unfinished_v1_";

  private KnownTable known() {
    return connection.buffer.table().orElseThrow();
  }

  @Override
  public Optional<Schema> schema() {
    return connection.buffer.table().flatMap(known -> connection.answer(known::schema));
  }

  @Override
  public boolean prepare(@Nullable Schema schema) {
    boolean hasCreated = connection.answer(() -> known().prepare(schema));
    if (hasCreated) {
      connection.attempt(
          () -> session.run(connection.ledgerOf(connection.described())::noteCreation));
    }
    return hasCreated;
  }

  @Override
  public boolean showsRepeatOf(Schema schema) {
    return known().settings().rules().mode() != Mode.DELETE
        && known().settings().toFields() == Destination.AsTheyAre.FIELDS
        && connection.answer(known()::mapping).storing(schema).showsRepeat();
  }

  @Override
  public boolean makesUpKeys() {
    return connection.answer(known()::mapping).makesUpKeys();
  }

  @Override
  public void moveCounters(Map<String, Long> highest) {
    connection.attempt(() -> session.dialect().moveCounters(session, known().table(), highest));
  }

  @Override
  public Optional<String> mark() {
    return session.callTranslating(
        () -> session.dialect().describe(session, markName()).map(Table::sql));
  }

  @Override
  public boolean setMark() {
    return mark().isEmpty()
        && session.callTranslating(
            () ->
                new TableDdl(
                        session,
                        markName(),
                        known().settings().rules(),
                        known().settings().creation())
                    .createAs(" (id INT NOT NULL PRIMARY KEY)"));
  }

  @Override
  public void removeMark() {
    mark().ifPresent(sql -> session.callTranslating(() -> dropTable(sql)));
  }

  @Override
  public boolean isEmpty() {
    return session.callTranslating(() -> LoadDialect.of(session).countAlone(known().table()) == 0);
  }

  @Override
  public boolean drop(long ownRows) {
    boolean isGone =
        session.callTranslating(
            () -> {
              Table table = known().find().orElse(null);
              session.transaction().rollBack();
              if (table == null) {
                return true;
              }
              // In any other mode, the number of records says nothing of the number of rows.
              Rules rules = known().settings().rules();
              long own = rules.mode() == Mode.INSERT && !rules.deletes() ? ownRows : 0;
              long rows = LoadDialect.of(session).countAlone(table);
              return (rows == 0 || rows == own) && dropTable(table.sql());
            });
    if (isGone) {
      removeMark();
    }
    return isGone;
  }

  private boolean dropTable(String sql) throws SQLException {
    session.locking(() -> session.execute("DROP TABLE " + sql));
    return true;
  }

  private TableName markName() throws SQLException {
    TableName table = new TableLookup(session, known().settings().table()).toCreate();
    return new TableName(table.schema(), PREFIX + Text.digest(table.name()).substring(0, 16));
  }
}
