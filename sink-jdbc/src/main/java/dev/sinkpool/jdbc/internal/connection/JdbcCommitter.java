package dev.sinkpool.jdbc.internal.connection;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.LoadListener;
import dev.sinkpool.api.PartWriter;
import dev.sinkpool.jdbc.internal.buffer.TableBuffer;
import dev.sinkpool.jdbc.internal.commit.FullStage;
import dev.sinkpool.jdbc.internal.commit.StageCommit;
import dev.sinkpool.jdbc.internal.destination.KnownTable;
import dev.sinkpool.jdbc.internal.load.DirectLoad;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.load.Stages;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Does a load through a staging table, or else in one writer's transaction. A receipt is a number
 * of rows.
 */
record JdbcCommitter<T>(JdbcConnection<T> connection, Session session, LoadListener listener)
    implements Committer<T, JdbcStage, Long> {
  @Override
  public JdbcCommitter<T> reportingTo(LoadListener other) {
    return new JdbcCommitter<>(connection, session, other);
  }

  @Override
  public Optional<JdbcStage> begin(Load load) {
    return appendsByStatement(load) && load.mayBeDeclined()
        ? Optional.empty()
        : session.translating(() -> stages().open(target(load), load));
  }

  @Override
  public PartWriter<T, Long> writer(JdbcStage stage, Part part) {
    var buffer = (TableBuffer<T>) connection.buffer;
    var rows = new RowConnection<>(session, buffer.into(stage.rows()));
    rows.slice = stages().requiredOf(stage, buffer.table().orElseThrow());
    rows.keptKeys = stages().keptKeysOf(stage);
    return stages().writer(stage, part.number(), rows);
  }

  @Override
  public Outcome commit(JdbcStage stage, Load load, List<Long> receipts) {
    return commitTogether(List.of(new Filled<>(stage, load, receipts))).get(0);
  }

  @Override
  public List<Outcome> commitTogether(List<Filled<JdbcStage, Long>> loads) {
    return session.translating(
        () -> {
          List<FullStage> full = new ArrayList<>();
          for (Filled<JdbcStage, Long> filled : loads) {
            JdbcStage stage = filled.stage();
            connection.hasRunUsersCode |=
                filled.load().hasStatements() || stage.target().has(Table.Trait.TRIGGERS);
            LoadTarget target = full.isEmpty() ? target(filled.load()) : targetOf(stage);
            full.add(
                new FullStage(
                    target,
                    stage,
                    filled.load(),
                    filled.receipts().stream().mapToLong(Long::longValue).sum(),
                    listener));
          }
          return new StageCommit(session, full).run();
        });
  }

  /** The table of another sink, on this session. */
  private LoadTarget targetOf(JdbcStage stage) throws SQLException {
    return new LoadTarget(
        session,
        new KnownTable(session, stage.settings()),
        () ->
            session.callTranslating(
                () -> connection.ledgerOf(Optional.of(stage.target())).opened()));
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
                    new FatalException(
                        "with your own statement, there is no table to overwrite, or to stage in a transaction"));
    return new LoadTarget(session, table, connection::ledger);
  }

  private Stages stages() {
    return new Stages(session);
  }
}
