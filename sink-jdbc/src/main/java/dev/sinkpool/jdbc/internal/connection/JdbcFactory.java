package dev.sinkpool.jdbc.internal.connection;

import dev.sinkpool.api.CommitterConnection;
import dev.sinkpool.api.CommitterFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.database.SessionConnection;
import dev.sinkpool.api.database.SessionFactory;
import dev.sinkpool.api.database.TableConnection;
import dev.sinkpool.api.database.TableFactory;
import dev.sinkpool.api.database.TransactionConnection;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.buffer.RecordBuffer;
import dev.sinkpool.jdbc.internal.buffer.StatementBuffer;
import dev.sinkpool.jdbc.internal.buffer.TableBuffer;
import dev.sinkpool.jdbc.internal.destination.Creation;
import dev.sinkpool.jdbc.internal.destination.Destination;
import dev.sinkpool.jdbc.internal.destination.KnownTable;
import dev.sinkpool.jdbc.internal.mapping.Conversions;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.mapping.Rules.UnknownFields;
import dev.sinkpool.jdbc.internal.session.Server;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.io.Serializable;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The settings of a JDBC sink, as they travel. */
public record JdbcFactory<T>(
    Server server, Destination<T> destination, @Nullable String ledgerSchema)
    implements LedgerConnectionFactory<T>, CommitterFactory<T>, TableFactory<T>, SessionFactory<T> {
  /** All that a connection of this transport can do. */
  public interface Connection<T>
      extends LedgerConnection<T>,
          CommitterConnection<T>,
          TableConnection<T>,
          SessionConnection<T>,
          TransactionConnection {}

  @Override
  public Connection<T> open() {
    return openFor("", "");
  }

  @Override
  public Connection<T> openFor(String application, String sink) {
    return on(server.connect(application, sink));
  }

  @Override
  public Connection<T> openBeside(dev.sinkpool.api.Connection<?> other) {
    return on(((JdbcConnection<?>) other).session);
  }

  @Override
  public Optional<String> address() {
    return server.address();
  }

  @Override
  public boolean mayBeAt(String url) {
    return server.mayBeAt(url);
  }

  @Override
  public Serializable login() {
    return server;
  }

  @Override
  public Set<Load.Feature> features() {
    return EnumSet.allOf(Load.Feature.class);
  }

  private Connection<T> on(Session session) {
    try {
      RecordBuffer<T> buffer =
          destination instanceof Destination.IntoTable<T> table
              ? session.call(
                  () -> new TableBuffer<>(session, table, new KnownTable(session, table)))
              : new StatementBuffer<>(session, (Destination.OwnStatement<T>) destination);
      session.run(session.jdbc()::rollback);
      return new JdbcConnection<>(session, buffer, ledgerSchema);
    } catch (SQLException e) {
      session.close(true);
      throw session.translate(e, false);
    } catch (RuntimeException e) {
      session.close(false);
      throw e;
    }
  }

  /**
   * Opening reads the table, and checks the key and the record class against it, unless it may yet
   * be altered.
   */
  @Override
  public void validate() {
    open().close();
  }

  @Override
  public boolean dependsOnOrder() {
    return !(destination instanceof Destination.IntoTable<T> into)
        || into.rules().mode() != Mode.INSERT
        || into.rules().deleteMarker() != null;
  }

  @Override
  public boolean showsRepeats() {
    return !(destination instanceof Destination.IntoTable<T> into)
        || into.rules().mode() == Mode.INSERT
        || into.rules().mode() == Mode.INCREMENT;
  }

  @Override
  public boolean letsLastRecordWin() {
    if (!(destination instanceof Destination.IntoTable<T> into)) {
      return true;
    }
    Rules rules = into.rules();
    return rules.version() == null
        && (rules.mode() == Mode.UPSERT || rules.mode() == Mode.UPDATE || rules.deletes());
  }

  @Override
  public boolean ignores(String field) {
    return destination.ignores(field);
  }

  @Override
  public boolean wantsPreparing(@Nullable Schema schema) {
    return destination instanceof Destination.IntoTable<T> into
        && (into.altersTable()
            || (schema != null && into.rules().unknownFields() == UnknownFields.REJECT));
  }

  @Override
  public boolean needsSchema() {
    return destination instanceof Destination.IntoTable<T> into
        && into.altersTable()
        && into.schema() == null;
  }

  @Override
  public <R> TableFactory<R> sibling(
      String table, Schema schema, SerializableFunction<R, Fields> toFields) {
    Require.that(
        server.vendor().takesTwoWriters(),
        "table",
        Text.quote(table),
        "this database takes one writer at a time, so dead letters must go elsewhere");
    Rules rules =
        new Rules(
            Mode.INSERT,
            List.of(),
            null,
            List.of(),
            List.of(),
            null,
            List.of(),
            UnknownFields.REJECT,
            Map.of(),
            Conversions.PLAIN);
    return new JdbcFactory<>(
        server,
        new Destination.IntoTable<>(
            TableName.parse(table),
            toFields,
            rules,
            true,
            new Creation(
                true,
                Map.of(),
                "",
                true,
                destination instanceof Destination.IntoTable<T> into ? into.table() : null),
            schema),
        null);
  }

  @Override
  public String toString() {
    return destination + " at " + server;
  }

  @Override
  public String label() {
    String place =
        destination instanceof Destination.IntoTable<T> own
            ? own.table().in(TableName.Case.LOWER).toString()
            : destination.toString();
    return place + " at " + server.label();
  }
}
