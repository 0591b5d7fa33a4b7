package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.jdbc.internal.mapping.Mapping;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Notes the keys of a sync's bad records, in the transaction of their part, so that their rows do
 * not count as missing. A key that is itself bad names no row.
 */
public final class KeptKeys {
  private static final int MOST_HELD = 1_000;

  private final Session session;
  private final List<Column> key;
  private final String insert;
  private final List<List<@Nullable Object>> held = new ArrayList<>();

  KeptKeys(StagingDialect dialect, JdbcStage stage) {
    List<String> names = stage.write().key().stream().map(Column::name).toList();
    this.session = dialect.session();
    this.key =
        stage.rows().columns().stream().filter(column -> names.contains(column.name())).toList();
    this.insert =
        "INSERT INTO "
            + dialect.sql(stage.name().kept())
            + " ("
            + Write.list(key, Column::sql)
            + ") VALUES ("
            + Write.list(key, column -> "?")
            + ")";
  }

  /** For a record that could not be made into a row of the stage. */
  public void add(Fields record, Mapping ofStage) {
    try {
      held.add(ofStage.stored(key, record));
    } catch (BadRecordException e) {
      // No row has such a key.
    }
  }

  /** For a row that the stage has refused. */
  public void add(Rows one) {
    held.add(
        IntStream.of(one.write(0).positionsOf(key))
            .mapToObj(position -> one.value(0, position))
            .toList());
  }

  /** Keeps the memory bounded. It comes between two flushes. */
  public void writeIfMany() throws SQLException {
    if (held.size() >= MOST_HELD) {
      write();
    }
  }

  /** Comes before the part's commit. */
  public void write() throws SQLException {
    if (!held.isEmpty() && !takes(held)) {
      for (List<@Nullable Object> one : held) {
        var unused = takes(List.of(one));
      }
    }
    held.clear();
  }

  private boolean takes(List<List<@Nullable Object>> keys) throws SQLException {
    SinkException failure =
        session
            .transaction()
            .attempt(
                () -> {
                  try (PreparedStatement statement = session.jdbc().prepareStatement(insert)) {
                    for (List<@Nullable Object> values : keys) {
                      for (int i = 0; i < key.size(); i++) {
                        session.dialect().set(statement, i + 1, values.get(i), key.get(i).type());
                      }
                      statement.addBatch();
                    }
                    session.await(statement, statement::executeBatch);
                  }
                });
    if (failure instanceof FatalException) {
      throw failure;
    }
    return failure == null;
  }
}
