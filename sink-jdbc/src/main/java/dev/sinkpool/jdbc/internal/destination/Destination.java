package dev.sinkpool.jdbc.internal.destination;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.jdbc.internal.mapping.ParameterBinder;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.mapping.Rules.UnknownFields;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where a sink's records go: a table, or a statement. Plain settings. */
public sealed interface Destination<T> extends Serializable {

  /** See {@link ConnectionFactory#ignores}. */
  boolean ignores(String field);

  /**
   * The mapping of records that are fields already, so that a schema of the records is one of the
   * fields.
   */
  enum AsTheyAre implements SerializableFunction<Fields, Fields> {
    FIELDS;

    @Override
    public Fields apply(Fields fields) {
      return fields;
    }
  }

  /**
   * A table, with the rules for writing to it.
   *
   * @param schema that of every record, if the settings tell
   */
  record IntoTable<T>(
      TableName table,
      SerializableFunction<T, Fields> toFields,
      Rules rules,
      boolean bulk,
      Creation creation,
      @Nullable Schema schema)
      implements Destination<T> {
    @Override
    public boolean ignores(String field) {
      return rules.ignores(field);
    }

    public boolean altersTable() {
      return creation.isOn() || rules.unknownFields() == UnknownFields.ADD_COLUMN;
    }

    @Override
    public String toString() {
      return "table " + table;
    }
  }

  /** The user's own SQL. */
  record OwnStatement<T>(String sql, ParameterBinder<T> binder, List<String> ignored)
      implements Destination<T> {
    @Override
    public boolean ignores(String field) {
      return Rules.isAmong(field, ignored);
    }

    @Override
    public String toString() {
      return "a statement";
    }
  }
}
