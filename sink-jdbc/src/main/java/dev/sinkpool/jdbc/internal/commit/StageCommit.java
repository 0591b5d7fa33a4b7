package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Committer.Fate;
import dev.sinkpool.api.Committer.Outcome;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.LoadListener.Phase;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.load.ControlTable;
import dev.sinkpool.jdbc.internal.load.Declined;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.StageName;
import dev.sinkpool.jdbc.internal.load.StagingDialect;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * Brings full stages into their tables: one by a swap, if nobody could tell, and else all by their
 * differences.
 */
public record StageCommit(Session session, List<FullStage> stages) {
  /** Returns an outcome for each stage, all with the same fate. */
  public List<Outcome> run() throws SQLException {
    for (FullStage full : stages) {
      Optional<Outcome> settled = settledFate(full);
      session.transaction().rollBack();
      if (settled.isPresent()) {
        return forAll(settled.get());
      }
    }
    try {
      List<Outcome> outcomes = publish();
      for (FullStage full : stages) {
        if (!full.load().isDryRun()) {
          full.staging().markPublished(full.stage().name());
        }
      }
      return outcomes;
    } catch (Declined e) {
      // One writer cannot change the columns, but another stage can.
      boolean takesOneWriter = first().load().mayBeDeclined() && !first().stage().hasNewColumns();
      return forAll(
          new Outcome(takesOneWriter ? Fate.DECLINED : Fate.NOT_COMMITTED, Text.reason(e)));
    } catch (SQLException e) {
      return forAll(afterFailure(e));
    }
  }

  private FullStage first() {
    return stages.get(0);
  }

  private List<Outcome> forAll(Outcome outcome) {
    return Collections.nCopies(stages.size(), outcome);
  }

  /** Nothing for a stage that is whole, and still to be published. */
  private Optional<Outcome> settledFate(FullStage full) throws SQLException {
    StagingDialect dialect = full.staging();
    StageName name = full.stage().name();
    boolean hasControlTable = dialect.exists(name.control());
    session.transaction().rollBack();
    if (!hasControlTable) {
      return Optional.of(new Outcome(Fate.UNKNOWN, full.stage() + " is gone"));
    }
    if (dialect.isPublished(name)) {
      return Optional.of(new Outcome(Fate.COMMITTED, "an earlier attempt has published the rows"));
    }
    return dialect.exists(name.rows())
            && new ControlTable(session, dialect, name).rows() == full.rows()
        ? Optional.empty()
        : Optional.of(new Outcome(Fate.NOT_COMMITTED, full.stage() + " has lost rows"));
  }

  private List<Outcome> publish() throws SQLException {
    JdbcStage stage = first().stage();
    String noSwap =
        stage.noSwap() != null
            ? stage.noSwap()
            : first().rows() == 0 && !stage.hasNewColumns()
                ? "there are no rows"
                : new SwapCommit(first()).run().orElse(null);
    if (noSwap == null) {
      return List.of(new Outcome(Fate.COMMITTED, first().published("by swapping in a new table")));
    }
    if (stage.hasNewColumns()) {
      throw new TransientException("overwriteSchema cannot replace the table yet, since " + noSwap);
    }
    session.transaction().rollBack();
    first().listener().chose("difference");
    return new DifferenceCommit(session, stages, noSwap).run();
  }

  /** One writer finds the bad records, takes repeated keys in order, and sends short statements. */
  private Outcome afterFailure(SQLException cause) throws SQLException {
    if (session.dialect().isLockTimeout(cause)) {
      first().listener().entered(Phase.WAITING); // Until the next attempt.
    }
    SinkException failure = session.translate(cause, true);
    if (failure instanceof TransientException
        && failure.reason() != SinkException.Reason.TIMED_OUT) {
      throw failure;
    }
    session.transaction().rollBack(); // It fails if the link is what has timed out.
    JdbcStage stage = first().stage();
    String reason =
        failure instanceof BadRecordException
            ? Text.reason(failure).replace(stage.name().rows().name(), stage.target().name().name())
            : Text.reason(failure);
    if (stage.hasNewColumns()) {
      throw new FatalException(
          "overwriteSchema has failed, so the table stays as it was: " + reason, failure);
    }
    if (!first().load().mayBeDeclined()) {
      throw new FatalException("the write has failed, and has changed nothing: " + reason, failure);
    }
    if (failure instanceof BadRecordException
        && !first().load().has(Load.Trait.DEAD_LETTERS)
        && !stage.write().merges()) {
      throw new BadRecordException(
          "the table refuses the rows, and stays as it was: " + reason, failure);
    }
    return new Outcome(Fate.DECLINED, "the staged rows cannot be published together: " + reason);
  }
}
