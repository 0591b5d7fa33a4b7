package dev.sinkpool.jdbc.internal.h2;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.jdbc.Dialect;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** H2 2.x. */
public record H2Dialect() implements Dialect {
  /**
   * From org.h2.api.ErrorCode: a broken link, a closed or exclusively held database, a concurrent
   * update.
   */
  private static final Set<Integer> TRANSIENT = Set.of(90067, 90098, 90121, 90020, 90135, 90131);

  /** From the same class: bad hex digits, and a trigger that threw. */
  private static final Set<Integer> BAD_RECORD = Set.of(90003, 90004, 90044);

  /** H2's client ignores both {@code setNetworkTimeout} and {@code abort}, whatever the dialect. */
  public static Map<String, String> driverProperties(String url, Duration timeout) {
    return url.matches("(?is)jdbc:h2:(tcp|ssl):(?!.*NETWORK_TIMEOUT).*")
        ? Map.of("NETWORK_TIMEOUT", String.valueOf(timeout.toMillis()))
        : Map.of();
  }

  @Override
  public Optional<String> upsertSql(String table, List<String> columns, List<String> key) {
    return Optional.of(
        String.format(
            "MERGE INTO %s (%s) KEY (%s) VALUES (%s)",
            table,
            String.join(", ", columns),
            String.join(", ", key),
            String.join(", ", Collections.nCopies(columns.size(), "?"))));
  }

  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    // H2 takes a string as a JSON string, and bytes as JSON text.
    Dialect.super.bind(
        statement,
        index,
        typeName.equals("JSON") ? value.toString().getBytes(UTF_8) : value,
        typeName);
  }

  @Override
  public Failure classify(SQLException failure) {
    if (TRANSIENT.contains(failure.getErrorCode())) {
      return Failure.TRANSIENT;
    }
    return BAD_RECORD.contains(failure.getErrorCode())
        ? Failure.BAD_RECORD
        : Dialect.super.classify(failure);
  }
}
