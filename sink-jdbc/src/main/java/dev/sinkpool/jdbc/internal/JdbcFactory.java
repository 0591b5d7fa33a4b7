package dev.sinkpool.jdbc.internal;

import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** The settings of a JDBC sink, as they travel. */
public record JdbcFactory<T>(
    Server server, Destination<T> destination, @Nullable String ledgerSchema)
    implements LedgerConnectionFactory<T> {

  @Override
  public LedgerConnection<T> open() {
    Session session = server.connect();
    try {
      Output<T> output = session.call(() -> destination.open(session));
      session.run(session.jdbc()::rollback);
      return new JdbcConnection<>(session, output, ledgerSchema);
    } catch (SQLException e) {
      session.close(true);
      throw session.translate(e, false);
    } catch (RuntimeException e) {
      session.close(false);
      throw e;
    }
  }

  /** Opening reads the table, and checks the key and the record class against it. */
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
  public String toString() {
    return destination + " at " + server;
  }
}
