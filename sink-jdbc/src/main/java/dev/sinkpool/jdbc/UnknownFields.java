package dev.sinkpool.jdbc;

/** What happens to a field for which the table has no column. */
public enum UnknownFields {
  /** Its value is discarded, and one warning is logged. */
  WARN,
  /** The record is a bad record. With a schema, the write fails before any record is written. */
  REJECT,
  /** The column is added, on the driver. It needs a schema. */
  ADD_COLUMN
}
