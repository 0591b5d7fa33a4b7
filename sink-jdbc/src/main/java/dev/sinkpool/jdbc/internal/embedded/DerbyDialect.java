package dev.sinkpool.jdbc.internal.embedded;

import dev.sinkpool.api.Schema;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.GregorianCalendar;
import java.util.Set;

/** Derby, whose driver predates {@code java.time}. */
public final class DerbyDialect extends EmbeddedDialect {
  @Override
  public Set<String> schemes() {
    return Set.of("derby");
  }

  @Override
  public String typeName(Schema.Field field, boolean isKey) {
    return switch (field.type()) {
      case INSTANT -> "TIMESTAMP";
      case DECIMAL ->
          field.precision() == 0 || field.precision() > 31
              ? "DECIMAL(31, " + (field.precision() == 0 ? 10 : Math.min(field.scale(), 18)) + ")"
              : super.typeName(field, isKey);
      default -> super.typeName(field, isKey);
    };
  }

  @Override
  protected boolean storesNaN() {
    return false;
  }

  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    // In this calendar, no day and no hour is skipped.
    GregorianCalendar utc = GregorianCalendar.from(Instant.EPOCH.atZone(ZoneOffset.UTC));
    if (value instanceof LocalDateTime local) {
      if (ZoneId.systemDefault().getRules().getValidOffsets(local).isEmpty()) {
        throw new SQLDataException(
            "Derby would move "
                + local
                + ", a time that this JVM's zone skips; start the JVM with -Duser.timezone=UTC",
            "22008");
      }
      statement.setTimestamp(index, Timestamp.from(local.toInstant(ZoneOffset.UTC)), utc);
    } else if (value instanceof LocalDate date) {
      statement.setDate(index, new java.sql.Date(date.toEpochDay() * 86_400_000), utc);
    } else if (value instanceof LocalTime time) {
      statement.setTime(index, new java.sql.Time(time.toSecondOfDay() * 1_000L), utc);
    } else if (value instanceof BigDecimal number) {
      statement.setBigDecimal(index, number);
    } else {
      statement.setObject(index, value);
    }
  }
}
