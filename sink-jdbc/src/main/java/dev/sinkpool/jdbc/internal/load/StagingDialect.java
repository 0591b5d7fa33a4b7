package dev.sinkpool.jdbc.internal.load;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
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

  /** The row of that table which says that the stage is published. */
  int PUBLISHED = -2;

  Session session();

  String sql(TableName name);

  default boolean exists(TableName name) throws SQLException {
    return session()
            .number(
                "SELECT COUNT(*) FROM information_schema.tables WHERE table_schema = ? AND table_name = ?",
                requireNonNull(name.schema()),
                name.name())
        > 0;
  }

  /** The most connections that this login may have; 0 for no limit. */
  default long connectionLimit() throws SQLException {
    return 0;
  }

  /** The stages in a schema that are marked as such, and are this login's to remove. */
  List<StageName> stagesIn(String schema) throws SQLException;

  /** Whether a transaction is known to be using the stage's rows. */
  default boolean isInUse(StageName name) throws SQLException {
    return false;
  }

  /** {@code isDurable} is false for a table that need not survive a crash. */
  void createControlTable(StageName name, Table table, boolean isDurable) throws SQLException;

  /** Makes a table for the values of some columns, which takes any. */
  void createList(TableName list, Table table, List<Column> columns) throws SQLException;

  /**
   * Notes, such that it commits with the transaction and survives a crash, that the stage is
   * published.
   */
  default void markPublished(StageName name) throws SQLException {
    session().execute("INSERT INTO " + sql(name.control()) + " VALUES (" + PUBLISHED + ", 0, 0)");
  }

  /**
   * It waits for a transaction that has the mark and is still open, or else a second mark fails.
   */
  default boolean isPublished(StageName name) throws SQLException {
    return !session()
        .texts(
            "SELECT part FROM "
                + sql(name.control())
                + " WHERE part = "
                + PUBLISHED
                + " FOR UPDATE")
        .isEmpty();
  }

  ChangeDialect changes();

  /** Nothing if stages here are only lists, and serve only the loads that one writer cannot do. */
  default Optional<ImageDialect> images() {
    return Optional.empty();
  }
}
