package dev.sinkpool.jdbc.internal.embedded;

import dev.sinkpool.jdbc.internal.session.FailureKind;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.Temporal;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** SQLite, where a column's declared type is only a hint and errors have no SQLSTATE. */
public final class SqliteDialect extends EmbeddedDialect {
  /** Of one width, so that texts are in the order of their times. */
  private static final DateTimeFormatter TIMESTAMP =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSSSSS", Locale.ROOT);

  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("HH:mm:ss.SSSSSS", Locale.ROOT);

  @Override
  public Set<String> schemes() {
    return Set.of("sqlite");
  }

  @Override
  public boolean takesTwoWriters() {
    return false;
  }

  /** It stores a time in whichever form it is given. */
  @Override
  public boolean comparesTimes() {
    return false;
  }

  /** It has one writer at a time, for which the others wait. */
  @Override
  public Map<String, String> driverProperties(Duration connectTimeout, Duration writeTimeout) {
    return Map.of("busy_timeout", String.valueOf(writeTimeout.toMillis() / 2));
  }

  /** The first rules are SQLite's own for a column's affinity. */
  @Override
  protected ColumnType refine(ColumnType reported) {
    String name = reported.name().toUpperCase(Locale.ROOT);
    Kind kind =
        name.contains("INT")
            ? Kind.INTEGER
            : name.matches(".*(CHAR|CLOB|TEXT).*")
                ? Kind.TEXT
                : name.contains("BLOB")
                    ? Kind.BYTES
                    : name.matches(".*(REAL|FLOA|DOUB).*")
                        ? Kind.DOUBLE
                        : switch (name.replaceFirst("\\W.*", "")) {
                          case "BOOL", "BOOLEAN" -> Kind.BOOLEAN;
                          case "NUMERIC", "DECIMAL" -> Kind.DECIMAL;
                          case "DATE" -> Kind.DATE;
                          case "TIME" -> Kind.TIME;
                          case "DATETIME", "TIMESTAMP" ->
                              name.endsWith("ZONE") ? Kind.INSTANT : Kind.TIMESTAMP;
                          default -> Kind.TEXT;
                        };
    int size = reported.size() >= 2_000_000_000 ? 0 : reported.size();
    return switch (kind) {
      case INTEGER -> new ColumnType(kind, name, Types.BIGINT, 64, 0);
      case TEXT -> new ColumnType(kind, name, Types.VARCHAR, size, 0);
      // The driver adds the scale to the precision.
      case DECIMAL ->
          new ColumnType(
              kind, name, Types.DECIMAL, size == 0 ? 0 : size - reported.scale(), reported.scale());
      default -> new ColumnType(kind, name, reported.code(), 0, 6);
    };
  }

  @Override
  protected boolean storesNaN() {
    return false;
  }

  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    if (value instanceof BigDecimal number) {
      statement.setObject(index, exactly(number));
    } else if (value instanceof Instant instant) {
      statement.setString(index, TIMESTAMP.format(instant.atOffset(ZoneOffset.UTC)) + "Z");
    } else if (value instanceof Temporal time) {
      statement.setString(
          index,
          time instanceof LocalDateTime
              ? TIMESTAMP.format(time)
              : time instanceof LocalTime ? TIME.format(time) : time.toString());
    } else {
      statement.setObject(index, value);
    }
  }

  private static Number exactly(BigDecimal number) throws SQLException {
    if (number.compareTo(BigDecimal.valueOf(number.longValue())) == 0) {
      return number.longValue();
    }
    if (number.stripTrailingZeros().precision() > 15) {
      throw new SQLException(
          number + " has more than the 15 digits that SQLite keeps of a decimal", "22003");
    }
    return number.doubleValue();
  }

  @Override
  public FailureKind classify(SQLException failure) {
    return switch (failure.getErrorCode() & 0xFF) {
      case 5, 6, 9, 13 -> FailureKind.TRANSIENT; // busy, locked, interrupted, full
      case 18, 19, 20 -> FailureKind.BAD_RECORD; // too big, a constraint, a mismatch
      default -> super.classify(failure);
    };
  }
}
