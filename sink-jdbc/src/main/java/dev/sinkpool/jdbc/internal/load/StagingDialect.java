package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * The SQL of stages in one database, on one session. Unless a method says so, it does not commit.
 */
public interface StagingDialect {
  /** The columns of a {@link ControlTable}. */
  String CONTROL_COLUMNS =
      " (part INT PRIMARY KEY, amount BIGINT NOT NULL, session_id BIGINT NOT NULL)";

  String sql(TableName name);

  boolean exists(TableName name) throws SQLException;

  /** The most connections that this login may have; 0 for no limit. */
  long connectionLimit() throws SQLException;

  /** Why the staged rows of this table would not pass the same checks as the user's own. */
  default Optional<String> objection(Table table) throws SQLException {
    return Optional.empty();
  }

  /** Whether a default or a check may read a variable of the session, or its last number. */
  boolean readsSession(Table table) throws SQLException;

  /** The stages in a schema that are marked as such, and are this login's to remove. */
  List<StageName> stagesIn(String schema) throws SQLException;

  /** Whether a transaction is using the stage's rows. */
  boolean isInUse(StageName name) throws SQLException;

  /** {@code isDurable} is false for a table that need not survive a crash, here and below. */
  void createControlTable(StageName name, Table table, boolean isDurable) throws SQLException;

  /**
   * Makes a table for all that the rows will hold, with defaults and checks but without indexes.
   *
   * @param mayHaveKey whether it may have the primary key even so, since any of several records
   *     with one key is then as bad as another
   */
  void createImage(StageName name, Table table, boolean isDurable, boolean mayHaveKey)
      throws SQLException;

  /** Makes a table for the values of some columns, which takes any. */
  void createList(StageName name, Table table, List<Column> columns) throws SQLException;

  /**
   * Notes, such that it commits with the transaction and survives a crash, that the stage is
   * published.
   */
  void markPublished(StageName name) throws SQLException;

  /** It waits for a transaction that has the mark and is still open. */
  boolean isPublished(StageName name) throws SQLException;

  /** The columns to take from an image, where it does not replace the table. */
  List<Column> copied(JdbcStage stage);

  /** Why those columns are not what the table would hold by now. */
  default Optional<String> objectionToCopying(JdbcStage stage) throws SQLException {
    return Optional.empty();
  }

  /** An INSERT of the stage's rows, with the write's treatment of known keys. */
  String insert(Write write, StageName name);

  /** Why the table must have all its rows deleted and inserted, even those that stay the same. */
  Optional<String> objectionToDifference(JdbcStage stage) throws SQLException;

  /** Makes the stage ready to be compared, before anything is locked. It may commit. */
  default void prepareDifference(JdbcStage stage) throws SQLException {}

  /**
   * Deletes the slice's rows that the stage lacks, and inserts those that the slice lacks.
   *
   * @return false if a key occurs twice in the stage, so that the result is of no use
   */
  boolean writeDifference(JdbcStage stage, Slice slice, long rows) throws SQLException;

  Swap swap(StageName name, Table table);
}
