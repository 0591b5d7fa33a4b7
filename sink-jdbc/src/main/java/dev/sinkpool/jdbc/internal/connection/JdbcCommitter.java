package dev.sinkpool.jdbc.internal.connection;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.PartWriter;
import dev.sinkpool.jdbc.internal.buffer.TableBuffer;
import dev.sinkpool.jdbc.internal.destination.KnownTable;
import dev.sinkpool.jdbc.internal.load.DirectLoad;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.load.Stages;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * Does a load through a staging table, or else in one writer's transaction. A receipt is a number
 * of rows.
 */
record JdbcCommitter<T>(JdbcConnection<T> connection, Session session)
    implements Committer<T, JdbcStage, Long> {
  @Override
  public Optional<JdbcStage> begin(Load load) {
    return appendsByStatement(load)
        ? Optional.empty()
        : session.translating(() -> stages().open(target(load), load));
  }

  @Override
  public PartWriter<T, Long> writer(JdbcStage stage, Part part) {
    var buffer = (TableBuffer<T>) connection.buffer;
    var rows = new RowConnection<>(session, buffer.into(stage.rows()));
    rows.slice = stages().requiredOf(stage, buffer.table().orElseThrow());
    return stages().writer(stage, part.number(), rows);
  }

  @Override
  public Outcome commit(JdbcStage stage, Load load, List<Long> receipts) {
    long rows = receipts.stream().mapToLong(Long::longValue).sum();
    return session.translating(() -> stages().commit(target(load), stage, load, rows));
  }

  @Override
  public void cleanUp(JdbcStage stage) {
    session.runTranslating(
        () -> {
          if (stage.noSwap() == null) {
            // The table is the same to the ledger, though the server may have a new one.
            connection.ledgerOf(Optional.of(stage.target())).noteSwap(stages().dialect());
          }
          stages().drop(stage);
        });
  }

  @Override
  public void keepAlive(JdbcStage stage) {
    session.runTranslating(() -> stages().keepAlive(stage));
  }

  @Override
  public boolean exists(JdbcStage stage) {
    return session.translating(() -> stages().exists(stage));
  }

  @Override
  public PartWriter<T, ?> unstagedWriter(Load load) {
    DirectLoad direct = connection.answer(() -> beginDirectly(load));
    return new PartWriter<>(
        connection,
        rows -> {
          connection.attempt(
              () -> {
                connection.endRecords(); // The user's statements may insert rows.
                direct.end();
              });
          connection.slice = null;
          return rows;
        });
  }

  private DirectLoad beginDirectly(Load load) throws SQLException {
    connection.beginRecords();
    DirectLoad direct = new DirectLoad(session, load);
    if (appendsByStatement(load)) {
      direct.begin();
    } else {
      Slice required = direct.begin(target(load), load);
      connection.slice = load.where() == null ? null : required;
    }
    session.transaction().gainedWork();
    return direct;
  }

  private boolean appendsByStatement(Load load) {
    return connection.buffer.table().isEmpty() && !load.has(Load.Trait.REPLACES);
  }

  private LoadTarget target(Load load) {
    connection.hasRunUsersCode |= load.hasStatements();
    KnownTable table =
        connection
            .buffer
            .table()
            .orElseThrow(
                () ->
                    new FatalException("with your own statement, there is no table to overwrite"));
    return new LoadTarget(session, table, connection::ledger);
  }

  private Stages stages() {
    return new Stages(session);
  }
}
