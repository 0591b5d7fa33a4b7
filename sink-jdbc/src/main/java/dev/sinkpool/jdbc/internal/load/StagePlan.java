package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.destination.TableDdl;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.mapping.NewColumns;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides whether a load is staged, and makes its stage. */
final class StagePlan {
  /** The driver's, a task's, and one for a table of dead letters. */
  private static final int FEWEST_CONNECTIONS = 3;

  private final Session session;
  private final LoadTarget target;
  private final StagingDialect dialect;
  private final Load load;
  private final Rules rules;
  private final Table table;
  private final StageName name;
  private final ControlTable control;
  private boolean needsStage;

  StagePlan(LoadTarget target, StagingDialect dialect, Load load, Table table) {
    this.session = target.session();
    this.target = target;
    this.dialect = dialect;
    this.load = load;
    this.rules = target.known().settings().rules();
    this.table = table;
    this.name = StageName.beside(table);
    this.control = new ControlTable(session, dialect, name);
    this.needsStage = load.has(Load.Trait.TAKES_SCHEMA);
  }

  /** Why the staged rows of a table could not be published by a few statements. */
  static void requireFit(Table table, StagingDialect dialect, Load load)
      throws Declined, SQLException {
    Declined.when(table.has(Table.Trait.VIEW), "the table is a view");
    Declined.when(
        table.has(Table.Trait.TRIGGERS),
        "the table has, or may have, triggers or other code that runs for each row");
    Declined.when(
        table.has(Table.Trait.SEES_STATEMENTS)
            || (table.has(Table.Trait.ORDERED) && table.has(Table.Trait.REFERENCED)),
        "the table's constraints depend on the order of its rows");
    Declined.when(table.has(Table.Trait.HISTORY), "the table keeps a history, or may");
    Declined.when(dialect.objection(table));
    Declined.when(
        !load.beforeSql().isBlank() && dialect.readsSession(table),
        "a default or a check could read what before-sql has set");
  }

  JdbcStage open() throws Declined, SQLException {
    try {
      new OrphanCleaner(session, dialect).run(name.schema());
      Optional<JdbcStage> anew = needsStage ? withNewColumns() : Optional.empty();
      JdbcStage stage = anew.isPresent() ? anew.get() : withSameColumns();
      session.transaction().commit();
      return stage;
    } catch (SQLException e) {
      SinkException failure = session.translate(e, false);
      if (failure instanceof TransientException) {
        throw e;
      }
      throw abandoned(
          new Declined(
              "no staging table can be made ("
                  + Text.reason(failure).lines().findFirst().orElse("")
                  + ")"));
    } catch (Declined e) {
      throw abandoned(e);
    } catch (SinkException e) {
      discard();
      throw e;
    }
  }

  private Declined abandoned(Declined declined) throws SQLException {
    discard();
    if (needsStage) {
      throw new FatalException(
          "overwriteSchema cannot give "
              + table.name()
              + " other columns, since "
              + declined.getMessage()
              + "; alter the table yourself");
    }
    return declined;
  }

  private void discard() throws SQLException {
    session.transaction().rollBack();
    if (dialect.stagesIn(name.schema()).contains(name)) {
      control.dropAll();
    }
  }

  /** Why this load needs one writer, whichever columns the table will have. */
  private void requireStageable() throws Declined, SQLException {
    boolean replaces = load.has(Load.Trait.REPLACES);
    requireFit(table, dialect, load);
    Declined.when(rules.deletes(), "some records are deletions");
    Declined.when(replaces && rules.mode() == Mode.INCREMENT, "increments add up in the table");
    Declined.when(
        Statements.of(session, load).mayChangeRules(!replaces),
        "before-sql does more than write rows, and must come before any is checked");
    long limit = dialect.connectionLimit();
    Declined.when(
        limit > 0 && limit < FEWEST_CONNECTIONS,
        "this login may have only " + limit + " connections");
  }

  private JdbcStage withSameColumns() throws Declined, SQLException {
    requireStageable();
    boolean replaces = load.has(Load.Trait.REPLACES);
    Write write = target.known().mapping().storing(load.schema());
    Declined.when(
        write.columns().isEmpty() || !write.hasKey() || write.isUpdate(),
        "the records lack columns that a row needs");
    Declined.when(
        load.has(Load.Trait.KEEPS_ORDER)
            && (table.has(Table.Trait.ORDERED) || write.omitsCounter()),
        "the rows are in order, and the table numbers them");
    String noSwap = objectionToSwap().orElse(null);
    control.create(table, noSwap == null);
    session.locking(
        () -> {
          if (replaces) {
            // A record is not bad for repeating the key of one that the real table goes on to
            // refuse.
            boolean mayHaveKey =
                !write.merges()
                    && !load.has(Load.Trait.KEEPS_ORDER)
                    && (!load.has(Load.Trait.DEAD_LETTERS)
                        || (load.replacesAll()
                            && table.uniqueKeys().size() == 1
                            && !table.has(Table.Trait.REFERENCED)));
            dialect.createImage(name, table, noSwap == null, mayHaveKey);
          } else {
            dialect.createList(name, table, write.columns());
          }
        });
    return stage(replaces ? table.columns() : write.columns(), write, noSwap, null);
  }

  private Optional<String> objectionToSwap() throws SQLException {
    if (!load.replacesAll()) {
      return Optional.of("other rows stay");
    }
    if (load.hasStatements()) {
      return Optional.of("before-sql and after-sql are for the table itself");
    }
    Swap swap = dialect.swap(name, table);
    Optional<String> obstacle = swap.obstacle(load);
    return obstacle.isPresent() ? obstacle : swap.risk(load);
  }

  /** Makes the table that the schema calls for; and returns nothing if that is the one there is. */
  private Optional<JdbcStage> withNewColumns() throws Declined, SQLException {
    var settings = target.known().settings();
    TableDdl ddl = new TableDdl(session, table.name(), rules, settings.creation());
    List<Schema.Field> fields = NewColumns.of(load.schema(), List.of(), rules);
    List<Schema.Field> given =
        rules.key().stream().map(column -> ddl.field(column, fields)).toList();
    List<String> named = given.stream().map(Schema.Field::name).toList();
    List<Schema.Field> primary =
        fields.stream().filter(field -> table.primaryKey().contains(field.name())).toList();
    boolean hasPrimary = primary.size() == table.primaryKey().size();
    boolean isKeyNew =
        !named.isEmpty() && !(hasPrimary && table.uniqueKeys().contains(Set.copyOf(named)));
    List<Schema.Field> key =
        isKeyNew ? given : Stream.concat(primary.stream(), given.stream()).toList();
    String version = session.dialect().version(session, table);
    Swap swap = dialect.swap(name, table);
    Optional<String> obstacle = swap.obstacle(load);
    control.create(table, true);
    swap.createAnew(
        ddl.withLongKeysOf(table, key).definitions(fields, key),
        isKeyNew ? named : List.of(),
        settings.creation().options());
    List<Column> columns = stagedColumns();
    if (namesAndTypes(columns).equals(namesAndTypes(table.columns()))) {
      discard();
      needsStage = false;
      return Optional.empty();
    }
    requireStageable();
    Declined.when(obstacle);
    Declined.when(
        rules.mode() != Mode.INSERT && given.isEmpty() && (primary.isEmpty() || !hasPrimary),
        "they lack its primary key, and the mode needs a key (set key to name one)");
    swap.risk(load)
        .ifPresent(risk -> Swap.warn(table, "puts a new table in its place, though " + risk));
    if (isKeyNew && !table.primaryKey().isEmpty()) {
      Swap.warn(
          table,
          "replaces the primary key "
              + table.primaryKey()
              + " by "
              + named
              + ", which the option key names");
    }
    keepWhatFits(swap, columns);
    List<Column> finished = stagedColumns();
    Write write =
        target.known().mappingOf(rowsTable(finished), rules.asInserts()).storing(load.schema());
    return Optional.of(
        stage(finished, write, null, new JdbcStage.Remake(version, isKeyNew ? named : List.of())));
  }

  private void keepWhatFits(Swap swap, List<Column> columns) throws SQLException {
    List<Column> kept =
        table.columns().stream()
            .filter(
                column ->
                    column.absent() != Column.Absent.COMPUTED
                        && namesAndTypes(columns).containsAll(namesAndTypes(List.of(column))))
            .toList();
    swap.keepColumns(kept);

    List<Column> lost = table.columns().stream().filter(column -> !kept.contains(column)).toList();
    if (!lost.isEmpty()) {
      Swap.warn(
          table,
          "drops these columns, or makes them anew without their defaults: "
              + Write.list(lost, column -> column.name() + " (" + column.type().name() + ")"));
    }
  }

  private List<Column> stagedColumns() throws SQLException {
    return session
        .call(() -> session.dialect().describe(session, name.rows()))
        .orElseThrow()
        .columns();
  }

  private static List<List<Object>> namesAndTypes(List<Column> columns) {
    return columns.stream().map(column -> List.<Object>of(column.name(), column.type())).toList();
  }

  private JdbcStage stage(
      List<Column> columns,
      Write write,
      @Nullable String noSwap,
      JdbcStage.@Nullable Remake remake) {
    // As a plain insert, a row without its version or its key would pass.
    Table rows =
        rowsTable(
            columns.stream()
                .map(
                    column ->
                        column.equals(write.version()) || write.nullableKey().contains(column)
                            ? new Column(
                                column.name(), column.sql(), column.type(), column.absent(), true)
                            : column)
                .toList());
    return new JdbcStage(
        name, load, table, rows, write, noSwap, remake, System.currentTimeMillis());
  }

  /** It has the real table's name, for messages. */
  private Table rowsTable(List<Column> columns) {
    return new Table(
        table.name(),
        dialect.sql(name.rows()),
        columns,
        List.of(),
        List.of(),
        Set.of(Table.Trait.CHECKS),
        "");
  }
}
