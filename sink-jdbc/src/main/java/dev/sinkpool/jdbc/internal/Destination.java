package dev.sinkpool.jdbc.internal;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.jdbc.Binder;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.io.Serializable;
import java.sql.SQLException;

/** Where a sink's records go: a table, or a statement. Plain settings, until {@link #open}. */
public sealed interface Destination<T> extends Serializable {

  Output<T> open(Session session) throws SQLException;

  /** A table, with the rules for writing to it. */
  record IntoTable<T>(
      TableName table, SerializableFunction<T, Fields> toFields, Rules rules, boolean bulk)
      implements Destination<T> {
    @Override
    public Output<T> open(Session session) throws SQLException {
      return new TableOutput<>(session, this);
    }

    @Override
    public String toString() {
      return "table " + table;
    }
  }

  /** The user's own SQL. */
  record OwnStatement<T>(String sql, Binder<T> binder) implements Destination<T> {
    @Override
    public Output<T> open(Session session) {
      return new StatementOutput<>(session, this);
    }

    @Override
    public String toString() {
      return "a statement";
    }
  }
}
