package dev.sinkpool.jdbc.internal.table;

/** The families of column types. Each has one Java form, which is all that a writer meets. */
public enum Kind {
  /** Boolean. */
  BOOLEAN,
  /** Long; the size is in bits. */
  INTEGER,
  /** Long, not negative; the size is in bits. */
  UNSIGNED,
  /** Float. */
  REAL,
  /** Double. */
  DOUBLE,
  /** BigDecimal, or a Double that is not finite; the size is the precision. */
  DECIMAL,
  /** String; the size is in characters. */
  TEXT,
  /** byte[]. */
  BYTES,
  /** LocalDate. */
  DATE,
  /**
   * LocalTime, or the String of one outside a day; here and below, the scale is in digits of a
   * second.
   */
  TIME,
  /** OffsetTime. */
  TIME_WITH_ZONE,
  /** LocalDateTime. */
  TIMESTAMP,
  /** Instant. */
  INSTANT,
  /** UUID. */
  UUID,
  /** String, holding JSON text. */
  JSON,
  /** List of the element's form, or of such lists. */
  ARRAY,
  /** String, for the server to parse; with a scale, an amount of money. */
  OTHER;

  public boolean isNumber() {
    return this == INTEGER || this == UNSIGNED || this == REAL || this == DOUBLE || this == DECIMAL;
  }

  /** Whether Java orders these values exactly as the database does. */
  public boolean isOrdered() {
    return switch (this) {
      case INTEGER, UNSIGNED, REAL, DOUBLE, DECIMAL, DATE, TIME, TIMESTAMP, INSTANT -> true;
      default -> false;
    };
  }
}
