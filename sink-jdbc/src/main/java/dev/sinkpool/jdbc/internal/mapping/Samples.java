package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.Schema;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** A value of each type, with which a schema is tried against a table. */
final class Samples {
  private Samples() {}

  /** Nothing for a type such as text, some values of which may fit any column. */
  static Optional<Object> of(Schema.Type type) {
    return Optional.ofNullable(
        switch (type) {
          case BOOLEAN -> true;
          case BYTE, SHORT, INT, LONG, FLOAT, DOUBLE, DECIMAL -> 0L;
          case BYTES -> new byte[0];
          case UUID -> new UUID(0, 0);
          case DATE -> LocalDate.EPOCH;
          case TIME -> LocalTime.MIDNIGHT;
          case LOCAL_TIMESTAMP -> LocalDate.EPOCH.atStartOfDay();
          case INSTANT -> Instant.EPOCH;
          case ARRAY -> List.of();
          case TEXT, STRUCTURE, OTHER -> null;
        });
  }
}
