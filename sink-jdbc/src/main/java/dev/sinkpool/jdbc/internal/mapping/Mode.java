package dev.sinkpool.jdbc.internal.mapping;

/** The values of the {@code mode} setting. */
public enum Mode {
  INSERT,
  INSERT_OR_IGNORE,
  UPSERT,
  UPSERT_IF_NEWER,
  UPDATE,
  INCREMENT,
  SYNC,
  DELETE,
  STATEMENT
}
