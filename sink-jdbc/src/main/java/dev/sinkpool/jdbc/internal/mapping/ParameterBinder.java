package dev.sinkpool.jdbc.internal.mapping;

import java.io.Serializable;
import java.sql.PreparedStatement;
import java.sql.SQLException;

/** Sets every parameter of the user's own statement from a record, and does not execute it. */
public interface ParameterBinder<T> extends Serializable {
  void bind(PreparedStatement statement, T record) throws SQLException;
}
