package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Binds named fields to a statement's parameters, for statements that come from configuration. */
public record FieldBinder<T>(SerializableFunction<T, Fields> toFields, List<String> parameters)
    implements ParameterBinder<T> {
  public FieldBinder {
    parameters = List.copyOf(parameters);
  }

  @Override
  public void bind(PreparedStatement statement, T record) throws SQLException {
    Fields fields = toFields.apply(record);
    if (fields.isDeletion()) {
      throw new FatalException(
          "a deletion has arrived, which a statement cannot tell from a row; write to a table with mode = upsert");
    }
    for (int i = 0; i < parameters.size(); i++) {
      Object value = valueOf(parameters.get(i), fields);
      if (value instanceof String text && !Text.isWellFormed(text)) {
        throw new BadRecordException("field " + parameters.get(i) + " is not valid Unicode");
      }
      statement.setObject(
          i + 1, value != null && JsonText.isStructure(value) ? JsonText.of(value) : value);
    }
  }

  private static @Nullable Object valueOf(String name, Fields fields) {
    try {
      Object value = FieldPaths.valueAt(name, fields);
      return value == FieldPaths.ABSENT ? null : Values.plain(value);
    } catch (Unfit e) {
      throw new BadRecordException("parameter " + e.getMessage());
    }
  }
}
