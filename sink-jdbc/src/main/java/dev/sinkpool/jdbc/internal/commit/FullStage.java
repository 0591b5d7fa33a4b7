package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.api.Load;
import dev.sinkpool.api.LoadListener;
import dev.sinkpool.api.LoadListener.Phase;
import dev.sinkpool.jdbc.internal.load.Declined;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.load.StagingDialect;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * A stage that its writers have filled.
 *
 * @param load unlike the stage's own, it knows the slices of a dynamic overwrite
 * @param rows as many as the receipts tell of
 */
public record FullStage(
    LoadTarget target, JdbcStage stage, Load load, long rows, LoadListener listener) {
  static final String ALTERED = "the table has been altered";

  Session session() {
    return target.session();
  }

  StagingDialect staging() {
    return target.dialect().staging().orElseThrow();
  }

  /** Does a step of publishing that only waits for others. If it fails, the wait goes on. */
  void waitFor(Session.Step step) throws SQLException {
    listener.entered(Phase.WAITING);
    step.run();
    listener.entered(Phase.PUBLISHING);
  }

  /** Leaves the load to one writer, or else fails it. */
  void declineIf(Optional<String> reason) {
    if (reason.isPresent() && !load.mayBeDeclined()) {
      throw new Declined(reason.get()).refusalOf(load, stage.target());
    }
    Declined.when(reason);
  }

  /** What the table's counters must be moved past, by the names of their columns. */
  Map<String, Long> ownNumbers() throws SQLException {
    Map<String, Long> highest = new HashMap<>();
    for (Column column : stage.target().columns()) {
      if (column.isCounted()
          && session().dialect().leavesCountersBehind()
          && stage.write().action() != Write.Action.UPDATE
          && stage.write().columns().stream()
              .anyMatch(
                  own -> own.name().equals(column.name()) && own.type().kind() == Kind.INTEGER)) {
        highest.put(
            column.name(),
            session().numberLong("SELECT MAX(" + column.sql() + ") FROM " + stage.rows().sql()));
      }
    }
    return highest;
  }

  String published(String how) {
    return "published " + rows + " staged rows in " + stage.target().name() + " " + how;
  }
}
