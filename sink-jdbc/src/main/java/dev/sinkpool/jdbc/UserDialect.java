package dev.sinkpool.jdbc;

import dev.sinkpool.jdbc.internal.generic.GenericDialect;
import dev.sinkpool.jdbc.internal.session.FailureKind;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Completes the user's {@link Dialect} with JDBC's metadata and the standard writers. */
final class UserDialect extends GenericDialect implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Dialect given;

  UserDialect(Dialect given) {
    this.given = given;
  }

  @Override
  public void prepare(Connection connection) throws SQLException {
    given.prepare(connection);
  }

  @Override
  protected Optional<String> upsertSql(String table, List<String> columns, List<String> key) {
    return given.upsertSql(table, columns, key);
  }

  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    given.bind(statement, index, value, typeName);
  }

  @Override
  public FailureKind classify(SQLException failure) {
    return FailureKind.valueOf(given.classify(failure).name());
  }

  /** Factories are equal if their settings are. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof UserDialect that && given.equals(that.given);
  }

  @Override
  public int hashCode() {
    return given.hashCode();
  }
}
