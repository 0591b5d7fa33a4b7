package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * The SQL of an overwrite's stage that is an image of its table, and so may take that table's
 * place.
 */
public interface ImageDialect {
  /** Why an image would not fill or check its rows as the table does. */
  Optional<String> objection(Table table) throws SQLException;

  /** Whether a default or a check may read a variable of the session, or its last number. */
  boolean readsSession(Table table) throws SQLException;

  /**
   * Makes a table for all that the rows will hold, with defaults and checks but without indexes.
   *
   * @param isDurable false if it need not survive a crash
   * @param mayHaveKey whether it may have the primary key even so, since any of several records
   *     with one key is then as bad as another
   */
  void createImage(StageName name, Table table, boolean isDurable, boolean mayHaveKey)
      throws SQLException;

  /** The columns to take from an image, where it does not replace the table. */
  List<Column> copied(JdbcStage stage);

  /** Why those columns are not what the table would hold by now. */
  default Optional<String> objectionToCopying(JdbcStage stage) throws SQLException {
    return Optional.empty();
  }

  Swap swap(StageName name, Table table);
}
