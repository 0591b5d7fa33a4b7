package dev.sinkpool.jdbc;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.jdbc.internal.mapping.ParameterBinder;
import java.sql.PreparedStatement;
import java.sql.SQLException;

/** The user's {@link Binder}, as the internal packages take it. */
record UserBinder<T>(Binder<T> binder) implements ParameterBinder<T> {
  UserBinder {
    requireNonNull(binder, "binder");
  }

  @Override
  public void bind(PreparedStatement statement, T record) throws SQLException {
    binder.bind(statement, record);
  }
}
