package dev.sinkpool.jdbc.internal.generic;

import dev.sinkpool.api.Schema;
import dev.sinkpool.jdbc.Dialect;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.StandardTypes;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A {@link Dialect} of our own, which may also correct what JDBC's metadata says. */
public interface KnownDialect extends Dialect {
  /** The driver properties that it needs. The user's own win. */
  default Map<String, String> driverProperties(Duration writeTimeout) {
    return Map.of();
  }

  default ColumnType refine(ColumnType reported) {
    return reported;
  }

  default String typeName(Schema.Field field, boolean isKey) {
    return StandardTypes.nameOf(field, isKey);
  }

  default boolean storesNaN() {
    return true;
  }

  /** The columns of the unique constraints that the driver does not report as indexes. */
  default List<Set<String>> unlistedKeys(Connection connection, TableName table)
      throws SQLException {
    return List.of();
  }
}
