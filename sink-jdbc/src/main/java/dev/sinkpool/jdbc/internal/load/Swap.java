package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.Load;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Puts a stage in the place of its table, with all that belonged to the table. */
public interface Swap {
  /** What the table has, or what depends on it, that would be lost. */
  Optional<String> obstacle(Load load) throws SQLException;

  /**
   * Who could see the table empty, lose track of it, or be told of its changes apart from the
   * ledger.
   */
  Optional<String> risk(Load load) throws SQLException;

  /**
   * Makes the stage with columns of its own.
   *
   * @param newKey the columns of a primary key that is to replace the table's; or none
   */
  void createAnew(String definitions, List<String> newKey, String options) throws SQLException;

  /**
   * Gives such a stage the defaults and so on of the columns that keep their names and types, the
   * collations of all texts, and the checks that fit.
   */
  void keepColumns(List<Column> kept) throws SQLException;

  /** Gives the full stage its indexes and statistics, as far as it lacks them. */
  void build(JdbcStage stage) throws SQLException;

  /**
   * The transactions that might not see all of the stage's rows, or that use the table; nothing if
   * the server cannot tell just now.
   */
  Optional<Set<String>> readers() throws SQLException;

  /** How long the server needs before it can tell again. */
  Duration betweenLooks();

  /** The pause after an exchange that did not get its lock. */
  Duration betweenAttempts(JdbcStage stage) throws SQLException;

  /**
   * Starts the transaction of the exchange. Others queue behind it only if the stage has no other
   * way.
   */
  default void lock(JdbcStage stage) throws SQLException {}

  /** Returns why it would not leave all as it was; the caller then rolls back. */
  Optional<String> exchange(JdbcStage stage) throws SQLException;

  /** Tells of an index or a constraint that does not fit a table's new columns. */
  static void warnOfLoss(Table table, String what, SQLException why) {
    warn(table, "drops " + what + ": " + Text.reason(why).lines().findFirst().orElse(""));
  }

  static void warn(Table table, String deed) {
    LogOnce.warn("table " + table.name() + ": overwriteSchema " + deed);
  }
}
