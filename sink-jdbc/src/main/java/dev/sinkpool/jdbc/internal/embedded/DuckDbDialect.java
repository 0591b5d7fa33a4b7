package dev.sinkpool.jdbc.internal.embedded;

import dev.sinkpool.api.Schema;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.session.FailureKind;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Types;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.Temporal;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** DuckDB, whose errors are told apart by their first words. */
public final class DuckDbDialect extends EmbeddedDialect {
  @Override
  public Set<String> schemes() {
    return Set.of("duckdb");
  }

  @Override
  protected ColumnType refine(ColumnType reported) {
    String name = reported.name();
    return switch (name) {
      case "TIME" -> new ColumnType(Kind.TIME, name, Types.TIME, 0, 6);
      case "TIMESTAMP" -> new ColumnType(Kind.TIMESTAMP, name, Types.TIMESTAMP, 0, 6);
      case "TIMESTAMP_MS" -> new ColumnType(Kind.TIMESTAMP, name, Types.TIMESTAMP, 0, 3);
      case "TIMESTAMP_S" -> new ColumnType(Kind.TIMESTAMP, name, Types.TIMESTAMP, 0, 0);
      case "TIMESTAMP WITH TIME ZONE" ->
          new ColumnType(Kind.INSTANT, name, Types.TIMESTAMP_WITH_TIMEZONE, 0, 6);
      case "FLOAT" -> new ColumnType(Kind.REAL, name, Types.REAL, 0, 0);
      case "TINYINT" -> new ColumnType(Kind.INTEGER, name, Types.TINYINT, 8, 0);
      default ->
          name.matches("U?HUGEINT|U(TINY|SMALL|BIG)?INT(EGER)?")
              ? new ColumnType(Kind.DECIMAL, name, Types.DECIMAL, 38, 0)
              : reported;
    };
  }

  @Override
  public String typeName(Schema.Field field, boolean isKey) {
    return switch (field.type()) {
      case TEXT, ARRAY, STRUCTURE -> "VARCHAR";
      case BYTES -> "BLOB";
      default -> super.typeName(field, isKey);
    };
  }

  @Override
  protected List<Set<String>> unlistedKeys(Connection connection, TableName table)
      throws SQLException {
    try (PreparedStatement query =
        connection.prepareStatement(
            "SELECT constraint_column_names FROM duckdb_constraints()"
                + " WHERE constraint_type = 'UNIQUE' AND database_name = current_database() AND schema_name = ? AND table_name = ?")) {
      query.setString(1, table.schema());
      query.setString(2, table.name());
      return Session.rows(
          query.executeQuery(),
          row ->
              Stream.of((Object[]) row.getArray(1).getArray())
                  .map(String::valueOf)
                  .collect(Collectors.toSet()));
    }
  }

  /** As text, a time is free of the JVM's zone and calendar. */
  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    if (value instanceof Temporal || value instanceof BigDecimal) {
      statement.setString(
          index,
          value instanceof LocalDateTime local
              ? DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(local)
              : Text.plain(value));
    } else {
      super.bind(statement, index, value, typeName);
    }
  }

  @Override
  public FailureKind classify(SQLException failure) {
    String message = String.valueOf(failure.getMessage());
    if (message.matches(
        "(?is).*(TransactionContext Error.*(conflict|Failed to commit)|Could not set lock|INTERRUPT Error).*")) {
      return FailureKind.TRANSIENT;
    }
    return message.matches("(?s).*(Constraint|Conversion|Out of Range) Error.*")
        ? FailureKind.BAD_RECORD
        : super.classify(failure);
  }
}
