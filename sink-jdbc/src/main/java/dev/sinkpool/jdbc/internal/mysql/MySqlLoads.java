package dev.sinkpool.jdbc.internal.mysql;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.destination.ForeignKeys;
import dev.sinkpool.jdbc.internal.load.LoadDialect;
import dev.sinkpool.jdbc.internal.load.StagingDialect;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** How rows leave a table of MySQL or MariaDB. */
record MySqlLoads(Session session) implements LoadDialect {
  private static final int NEEDS_PRIVILEGE = 1227;

  @Override
  public Optional<StagingDialect> staging() {
    return Optional.of(new MySqlStaging(session));
  }

  @Override
  public long countAlone(Table table) throws SQLException {
    return session.number("SELECT COUNT(*) FROM " + table.sql() + " FOR UPDATE");
  }

  @Override
  public Optional<String> exactText(Column column) {
    return Optional.of("CAST(CONVERT(" + column.sql() + " USING utf8mb4) AS BINARY)");
  }

  @Override
  public List<ForeignKeys.Child> children(Table table) throws SQLException {
    List<ForeignKeys.Child> seen = LoadDialect.super.children(table);
    List<ForeignKeys.Child> all = childrenForInnoDb(table).orElse(List.of());
    return all.size() <= seen.size()
        ? seen
        : Stream.concat(
                seen.stream(),
                all.stream()
                    .filter(
                        child ->
                            seen.stream().noneMatch(other -> other.name().equals(child.name()))))
            .toList();
  }

  /** The session's own limit holds again after the transaction. */
  @Override
  public void limitSilence(Duration limit) throws SQLException {
    session.execute(
        "SET @sinkpool_silence = CAST(@@wait_timeout AS SIGNED), wait_timeout = "
            + limit.toSeconds());
    session.transaction().atEnd(() -> session.execute("SET wait_timeout = @sinkpool_silence"));
  }

  boolean isMariaDb() throws SQLException {
    return session.texts("SELECT VERSION()").get(0).contains("MariaDB");
  }

  /**
   * All keys that refer to a table, even from those that the user may not see; nothing without the
   * PROCESS privilege. InnoDB spells an odd character in a name as an at sign and a code.
   */
  Optional<List<ForeignKeys.Child>> childrenForInnoDb(Table table) throws SQLException {
    Pattern name =
        Pattern.compile(
            Stream.of(requireNonNull(table.name().schema()), table.name().name())
                .map(part -> part.replaceAll("\\W", "@\\\\w{2,4}"))
                .collect(joining("/")),
            session.number("SELECT @@lower_case_table_names") > 0 ? Pattern.CASE_INSENSITIVE : 0);
    try {
      // The low bits of the type are ON DELETE CASCADE and ON DELETE SET NULL.
      return Optional.of(
          session
              .query(
                  "SELECT for_name, ref_name, type & 3 FROM information_schema."
                      + (isMariaDb() ? "innodb_sys_foreign" : "innodb_foreign"),
                  key ->
                      name.matcher(key.getString(2)).matches()
                          ? Stream.of(
                              new ForeignKeys.Child(
                                  new TableName(
                                      key.getString(1).split("/")[0],
                                      key.getString(1).split("/")[1]),
                                  List.of(),
                                  List.of(),
                                  key.getInt(3) > 0,
                                  true))
                          : Stream.<ForeignKeys.Child>empty())
              .stream()
              .flatMap(found -> found)
              .toList());
    } catch (SQLException e) {
      if (e.getErrorCode() != NEEDS_PRIVILEGE) {
        throw e;
      }
      return Optional.empty();
    }
  }

  @Override
  public boolean escapesByBackslash() {
    return true;
  }
}
