package dev.sinkpool.jdbc;

import java.sql.SQLException;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Tag;

/**
 * H2, by someone who knows standard SQL and JDBC and nothing more than its code for a lost link.
 */
@Tag("servers")
class GenericDialectTest extends DatabaseSuite {
  record OwnDialect() implements Dialect {
    @Override
    public Failure classify(SQLException failure) {
      return Set.of(90067, 90098, 90121).contains(failure.getErrorCode())
          ? Failure.TRANSIENT
          : Dialect.super.classify(failure);
    }
  }

  @Override
  public Database db() {
    return Servers.h2(Optional.of(new OwnDialect()));
  }
}
