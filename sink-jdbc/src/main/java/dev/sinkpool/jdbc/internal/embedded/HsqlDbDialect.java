package dev.sinkpool.jdbc.internal.embedded;

import dev.sinkpool.api.Schema;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Set;

/** HSQLDB, whose driver converts times through the JVM's zone and calendar unless they are text. */
public final class HsqlDbDialect extends EmbeddedDialect {
  private static final String SELECT_DELAY =
      "SELECT 1 FROM INFORMATION_SCHEMA.SYSTEM_PROPERTIES WHERE PROPERTY_NAME = 'hsqldb.write_delay' AND PROPERTY_VALUE = 'true'";
  private static final DateTimeFormatter TIMESTAMP =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSSSSSSSS", Locale.ROOT);

  @Override
  public Set<String> schemes() {
    return Set.of("hsqldb");
  }

  /** Its driver would let a larger number wrap around. */
  @Override
  protected ColumnType refine(ColumnType reported) {
    return reported.code() == Types.TINYINT
        ? new ColumnType(Kind.INTEGER, reported.name(), Types.TINYINT, 8, 0)
        : reported;
  }

  @Override
  public String typeName(Schema.Field field, boolean isKey) {
    return switch (field.type()) {
      case TEXT, ARRAY, STRUCTURE -> isKey ? "VARCHAR(255)" : "LONGVARCHAR";
      case TIME -> "TIME(6)";
      default -> super.typeName(field, isKey);
    };
  }

  /** By default a commit reaches the file up to half a second after it has returned. */
  @Override
  public void prepare(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      if (!Session.rows(statement.executeQuery(SELECT_DELAY), row -> true).isEmpty()
          && !connection.getMetaData().getURL().contains(":mem:")) {
        statement.execute("SET FILES WRITE DELAY FALSE");
      }
    }
  }

  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    if (value instanceof LocalDateTime local) {
      statement.setString(index, TIMESTAMP.format(local));
    } else if (value instanceof LocalDate date) {
      statement.setString(index, date.toString());
    } else {
      super.bind(statement, index, value, typeName);
    }
  }
}
