package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.BadRecordException;
import java.util.List;

/**
 * Knows the formats that wrap a row in an event. A table may store such events whole, but if it has
 * no column for the wrapped row, it would get rows of nulls.
 */
final class Wrappers {
  private static final String THROUGH_SPARK =
      "read it with Spark's readers, and write its rows with the data source";

  /** The fields are those that tell the format, of which the first holds the row. */
  private record Format(String name, String fields, String wayIn) {}

  private static final List<Format> FORMATS =
      List.of(
          new Format(
              "a row within Kafka Connect's schema and payload",
              "payload schema",
              "for Debezium's events set source.envelope = debezium, and for any other "
                  + THROUGH_SPARK),
          new Format(
              "a change event of Debezium's",
              "after before op source",
              "set source.envelope = debezium"),
          new Format("a change event of Canal's", "data type table database isDdl", THROUGH_SPARK),
          new Format("a change event of Maxwell's", "data type table database ts", THROUGH_SPARK),
          new Format("a change event of GoldenGate's", "after table op_type op_ts", THROUGH_SPARK),
          new Format("a change event of wal2json's", "columns action schema table", THROUGH_SPARK));

  private Wrappers() {}

  /**
   * Throws {@link BadRecordException} if the fields are those of such an event, and its row has no
   * column.
   */
  static void refuse(Matching matching) {
    for (Format format : FORMATS) {
      List<String> fields = List.of(format.fields().split(" "));
      if (matching.names().containsAll(fields) && matching.unmatched().contains(fields.get(0))) {
        throw new BadRecordException(
            "it is "
                + format.name()
                + ", and the table has no column "
                + fields.get(0)
                + " for the row; "
                + format.wayIn());
      }
    }
  }
}
