package dev.sinkpool.jdbc;

import dev.sinkpool.api.BadRecordException;
import java.io.Serializable;
import java.sql.PreparedStatement;
import java.sql.SQLException;

/**
 * Sets the parameters of your own statement from a record.
 *
 * @param <T> the type of the records
 */
@FunctionalInterface
public interface Binder<T> extends Serializable {
  /** Sets every parameter, and does not execute. It may throw {@link BadRecordException}. */
  void bind(PreparedStatement statement, T record) throws SQLException;
}
