package dev.sinkpool.jdbc.internal.connection;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.LoadListener;
import dev.sinkpool.api.database.TargetTable;
import dev.sinkpool.jdbc.internal.buffer.RecordBuffer;
import dev.sinkpool.jdbc.internal.ledger.JdbcLedger;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Adds to the writing of rows what else the SPI lets a database do: a ledger, a committer, a table,
 * and shared sessions.
 */
final class JdbcConnection<T> extends RowConnection<T> implements JdbcFactory.Connection<T> {
  private final @Nullable String ledgerSchema;
  private @Nullable JdbcLedger ledger;

  JdbcConnection(Session session, RecordBuffer<T> buffer, @Nullable String ledgerSchema) {
    super(session, buffer);
    this.ledgerSchema = ledgerSchema;
  }

  @Override
  public void serve(String application, String sink, boolean outlivesBadRecords) {
    attempt(() -> session.workFor(application, sink));
    session.transaction().outliveBadRecords(outlivesBadRecords);
    leavesCounters = false;
    buffer.ownNumbers().clear();
    ledger = null; // Its table may have been dropped since the last lease.
  }

  @Override
  public boolean hasRunUsersCode() {
    return hasRunUsersCode;
  }

  @Override
  public Locks locks() {
    Locks locks =
        !canRollBack()
            ? Locks.NONE
            : buffer.table().isEmpty()
                ? Locks.WHOLE
                : answer(() -> session.call(buffer.table().get()::locks));
    attempt(session.transaction()::endIfIdle);
    return locks;
  }

  @Override
  public TargetTable table() {
    return new JdbcTable(this, session);
  }

  @Override
  public void leaveCounters() {
    leavesCounters = true;
  }

  @Override
  public Map<String, Long> ownNumbers() {
    return Map.copyOf(buffer.ownNumbers());
  }

  @Override
  public Committer<T, ?, ?> committer() {
    return new JdbcCommitter<>(this, session, LoadListener.NONE);
  }

  @Override
  public boolean isInDoubt() {
    return isInDoubt;
  }

  @Override
  public boolean showsRepeat() {
    return buffer.showsRepeat();
  }

  @Override
  public String transactionId() {
    return answer(() -> session.dialect().transactionId(session));
  }

  @Override
  public Fate fateOf(String transactionId) {
    Fate fate = answer(() -> session.dialect().fateOf(session, transactionId));
    attempt(session.transaction()::endIfIdle);
    return fate;
  }

  @Override
  public Ledger ledger() {
    if (ledger == null) {
      ledger =
          answer(
              () ->
                  session.call(
                      () -> {
                        if (!canRollBack()) {
                          throw LoadTarget.lacksTransactions("exactly-once");
                        }
                        return ledgerOf(described()).opened();
                      }));
    }
    return ledger;
  }

  JdbcLedger ledgerOf(Optional<Table> table) throws SQLException {
    boolean keepsRecords =
        buffer.table().filter(known -> !known.settings().rules().deletes()).isPresent();
    return new JdbcLedger(session, table, keepsRecords, ledgerSchema);
  }

  @Override
  public boolean canRollBack() {
    return answer(() -> tableRollsBack() && session.hasSavepoints());
  }

  @Override
  public <C> C unwrap(Class<C> type) {
    session.transaction().share();
    return type.isInstance(session.jdbc()) ? type.cast(session.jdbc()) : super.unwrap(type);
  }
}
