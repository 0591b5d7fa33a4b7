package dev.sinkpool.jdbc.internal.mysql;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.StageName;
import dev.sinkpool.jdbc.internal.load.Swap;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Gives a stage that is to replace a table its columns, and the table's checks and indexes that
 * fit.
 */
record MySqlReplacement(MySqlStaging staging, StageName name, Table table) {
  /** A missing column, and one whose new type takes no such index or check. */
  private static final Set<Integer> MISFITS =
      Set.of(1054, 1071, 1072, 1089, 1170, 1283, 3152, 3820);

  private static final int CHECK_NAME_TAKEN = 3822;

  private static final String COLLATION =
      """
      SELECT collation_name FROM information_schema.columns
      WHERE table_schema = ? AND table_name = ? AND column_name = ? AND collation_name IS NOT NULL""";

  private static final String USUAL_COLLATION =
      "SELECT table_collation FROM information_schema.tables WHERE table_schema = ? AND table_name = ?";

  /**
   * The outer join gives it a row, even if the table has none. MySQL answers null for a column that
   * is NOT NULL.
   */
  private static final String DEFAULT =
      """
      SELECT HEX(CONVERT(DEFAULT(model.%1$s) USING utf8mb4))
      FROM (SELECT 1) one LEFT JOIN (SELECT %1$s FROM %2$s LIMIT 0) model ON TRUE""";

  private Session session() {
    return staging.session();
  }

  private Definition definitionOf(TableName described) throws SQLException {
    return new MySqlCatalog(session()).definitionOf(described);
  }

  void createAnew(String definitions, List<String> newKey, String options) throws SQLException {
    Definition old = definitionOf(table.name());
    String start = "CREATE TABLE " + staging.sql(name.rows()) + " (" + definitions;
    String end =
        ") " + (options.isBlank() ? old.options().lines().findFirst().orElse("") : options);
    Optional<String> key = newKey.isEmpty() ? old.ownPrimaryKey() : Optional.of(primaryKey(newKey));
    if (key.isPresent() && staging.insistsOnKeys()) {
      try {
        session().execute(start + ", " + key.get() + end);
        return;
      } catch (SQLException e) {
        if (!MISFITS.contains(e.getErrorCode()) || !newKey.isEmpty()) {
          throw e;
        }
        Swap.warnOfLoss(table, key.get(), e);
      }
    }
    session().execute(start + end);
  }

  private static String primaryKey(List<String> columns) {
    return columns.stream()
        .map(column -> TableName.quote(column, "`"))
        .collect(joining(",", "PRIMARY KEY (", ")"));
  }

  void keepColumns(List<Column> same) throws SQLException {
    List<Column> kept =
        same.stream().filter(column -> !column.sql().equals(Definition.MADE_UP_KEY)).toList();
    Definition old = definitionOf(table.name());
    staging.alter(
        name,
        Stream.concat(
            kept.stream().map(column -> "MODIFY " + old.withoutCheck(column)),
            MySqlStaging.counterIndex(old, kept)));
    Definition built = definitionOf(name.rows());
    List<String> collations = new ArrayList<>();
    for (Column column :
        session().dialect().describe(session(), name.rows()).orElseThrow().columns()) {
      if (column.type().kind() == Kind.TEXT
          && kept.stream().noneMatch(other -> other.name().equals(column.name()))) {
        collationOf(column)
            .ifPresent(
                collation ->
                    collations.add(
                        "MODIFY "
                            + column.sql()
                            + " "
                            + column.type().name()
                            + " COLLATE "
                            + collation
                            + (built.of(column).contains(" NOT NULL") ? " NOT NULL" : "")));
      }
    }
    staging.alter(name, collations.stream());
    for (String check : old.constraints()) {
      keepCheck(check);
    }
    for (Column column : table.columns()) {
      String check = old.checkOf(column);
      if (!check.isEmpty()) {
        alterIfItFits(
            kept.contains(column) ? "MODIFY " + old.of(column) : "ADD" + check, check.strip());
      }
      if (kept.contains(column) && old.mayHideDefault(column)) {
        staging.alter(
            name,
            session().texts(DEFAULT.formatted(column.sql(), table.sql())).stream()
                .filter(Objects::nonNull)
                .map(hex -> "ALTER " + column.sql() + " SET DEFAULT _utf8mb4 X'" + hex + "'"));
      }
    }
  }

  /**
   * In MySQL no two checks of a schema share a name. One without is named after the stage, and
   * after the table once that is renamed.
   */
  private void keepCheck(String check) throws SQLException {
    try {
      alterIfItFits("ADD " + check, check);
    } catch (SQLException e) {
      if (e.getErrorCode() != CHECK_NAME_TAKEN) {
        throw e;
      }
      alterIfItFits("ADD" + Definition.fromCheck(check), check);
      if (!check.startsWith("CONSTRAINT `" + table.name().name() + "_chk_")) {
        Swap.warn(table, "cannot keep the name of " + check);
      }
    }
  }

  /**
   * A text that gets another type must still tell apart what it did, and a new one must compare
   * with its neighbours. Either takes all of Unicode. A new key keeps its exact collation.
   */
  private Optional<String> collationOf(Column staged) throws SQLException {
    List<String> found =
        session().texts(COLLATION, name.schema(), table.name().name(), staged.name());
    if (found.isEmpty() && staged.type().name().equalsIgnoreCase("longtext")) {
      found = session().texts(USUAL_COLLATION, name.schema(), name.rows().name());
    }
    return found.stream()
        .map(old -> old.replaceFirst("^utf8(mb3)?_", "utf8mb4_"))
        .map(old -> old.matches("(?!utf8mb4).*_(bin|cs)") ? "utf8mb4_bin" : old)
        .filter(collation -> collation.startsWith("utf8mb4"))
        .findFirst();
  }

  void build(JdbcStage stage) throws SQLException {
    Definition old = definitionOf(table.name());
    Definition built = definitionOf(name.rows());
    List<String> wanted = new ArrayList<>(old.indexes());
    List<String> key = stage.newKey();
    if (!key.isEmpty()) {
      wanted.removeIf(index -> index.startsWith("PRIMARY"));
      wanted.add(0, primaryKey(key));
    }
    Set<String> present =
        built.indexes().stream().map(Definition::dropping).collect(Collectors.toSet());
    wanted.removeIf(index -> present.contains(Definition.dropping(index)));
    Stream<String> tidying =
        Stream.of("DROP KEY " + MySqlStaging.COUNTER_INDEX).filter(present::contains);
    if (!stage.hasNewColumns()) {
      staging.alter(name, Stream.concat(tidying, wanted.stream().map(index -> "ADD " + index)));
      return;
    }
    for (String part : wanted) {
      alterIfItFits("ADD " + part, part);
    }
    staging.alter(name, tidying);
  }

  private void alterIfItFits(String clause, String part) throws SQLException {
    try {
      staging.alter(name, Stream.of(clause));
    } catch (SQLException e) {
      if (!MISFITS.contains(e.getErrorCode())) {
        throw e;
      }
      Swap.warnOfLoss(table, part, e);
    }
  }
}
