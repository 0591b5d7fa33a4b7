package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.jdbc.internal.table.Column;
import java.io.Serializable;
import java.math.RoundingMode;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The user's choices in converting values.
 *
 * @param rounding of decimal places; {@code UNNECESSARY} refuses
 * @param isOfDataSource whether the sink stands in for Spark's JDBC writer, and so takes what that
 *     would get past the server
 * @param decodesBase64 null if the user has not said what a string means to a binary column
 * @param isExact whether a value must read back as it was given
 * @param declared the columns whose types the user has given, which need not be exact
 */
public record Conversions(
    ZoneId zone,
    boolean parseJsonStrings,
    RoundingMode rounding,
    EpochUnit epochUnit,
    boolean isOfDataSource,
    @Nullable Boolean decodesBase64,
    boolean isExact,
    List<String> declared)
    implements Serializable {
  /** Those of a table that Sinkpool has designed. */
  public static final Conversions PLAIN =
      new Conversions(
          ZoneOffset.UTC,
          false,
          RoundingMode.UNNECESSARY,
          EpochUnit.NONE,
          false,
          false,
          false,
          List.of());

  Conversions of(Column column) {
    return isExact && declared.stream().anyMatch(column.name()::equalsIgnoreCase)
        ? new Conversions(
            zone,
            parseJsonStrings,
            RoundingMode.HALF_UP,
            epochUnit,
            isOfDataSource,
            decodesBase64,
            false,
            declared)
        : this;
  }

  /**
   * Whether a timestamp may lose its date or its time of day to a column that has none, and an
   * ambiguous local time is taken as a driver would take it.
   */
  boolean bendsTimes() {
    return isOfDataSource && rounding != RoundingMode.UNNECESSARY;
  }
}
