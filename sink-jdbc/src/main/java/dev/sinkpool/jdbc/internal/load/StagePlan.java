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
public final class StagePlan {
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

  /**
   * Why a few statements, or a swap, would not do to this table what one statement for each record
   * does.
   */
  public static Optional<String> objectionToBulk(Table table) {
    if (table.has(Table.Trait.TRIGGERS)) {
      return Optional.of(
          "the table has, or may have, triggers or other code that runs for each row");
    }
    if (table.has(Table.Trait.SEES_STATEMENTS)
        || (table.has(Table.Trait.ORDERED) && table.has(Table.Trait.REFERENCED))) {
      return Optional.of("the table's constraints depend on the order of its rows");
    }
    return Optional.of("the table keeps a history, or may")
        .filter(reason -> table.has(Table.Trait.HISTORY));
  }

  JdbcStage open() throws SQLException {
    try {
      new OrphanCleaner(session, dialect).run(name.schema());
      Optional<JdbcStage> anew = needsStage ? withNewColumns() : Optional.empty();
      JdbcStage stage = anew.isPresent() ? anew.get() : withSameColumns();
      if (load.has(Load.Trait.REPLACES)
          && load.beforeSql().isBlank()
          && (stage.hasNewColumns() || Pairing.of(target, table, stage).way() != Pairing.Way.KEY)) {
        target.requireContained(table, load);
      }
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
  private void requireStageable() throws SQLException {
    boolean replaces = load.has(Load.Trait.REPLACES);
    Declined.when(table.has(Table.Trait.VIEW), "the table is a view");
    Declined.when(rules.deletes(), "some records are deletions");
    Declined.when(replaces && rules.mode() == Mode.INCREMENT, "increments add up in the table");
    if (load.mayBeDeclined()) {
      Declined.when(objectionToBulk(table).filter(reason -> !replaces));
      Declined.when(
          mayChangeRules(),
          "before-sql does more than write rows, and must come before any is checked");
    } else {
      Declined.when(
          replaces && rules.mode() != Mode.INSERT,
          "its overwrite has a mode; use mode = sync, or leave mode out");
    }
    long limit = dialect.connectionLimit();
    Declined.when(
        limit > 0 && limit < FEWEST_CONNECTIONS,
        "this login may have only " + limit + " connections");
  }

  private boolean mayChangeRules() throws SQLException {
    return Statements.of(session, load).mayChangeRules(load.isAppend());
  }

  private JdbcStage withSameColumns() throws SQLException {
    requireStageable();
    Declined.when(dialect.changes().objection());
    Write write = target.known().mapping().storing(load.schema());
    Declined.when(
        write.columns().isEmpty() || !write.hasKey(), "the records lack columns that a row needs");
    Declined.when(
        load.sync() == null
            && write.merges()
            && table.has(Table.Trait.NULLS_EQUAL)
            && !table.primaryKey().containsAll(write.key().stream().map(Column::name).toList()),
        "its key takes nulls for equal");
    Declined.when(
        load.has(Load.Trait.KEEPS_ORDER)
            && load.sync() == null
            && (write.omitsCounter()
                || (load.mayBeDeclined()
                    && (table.has(Table.Trait.ORDERED)
                        || table.has(Table.Trait.REWRITES_INSERTS)))),
        "the rows are in order, and the table numbers them");
    Optional<String> noImage =
        load.has(Load.Trait.REPLACES) ? objectionToImage() : Optional.of("other rows stay");
    String noSwap = (noImage.isPresent() ? noImage : objectionToSwap()).orElse(null);
    JdbcStage stage =
        stage(
            noImage.isEmpty() ? table.columns() : write.columns(),
            write,
            noImage.isEmpty(),
            noSwap,
            null);
    control.create(table, noSwap == null);
    session.locking(() -> create(stage));
    return stage;
  }

  private void create(JdbcStage stage) throws SQLException {
    Write write = stage.write();
    if (stage.isImage()) {
      // A record is not bad for repeating the key of one that the real table goes on to refuse.
      boolean mayHaveKey =
          !write.merges()
              && !load.has(Load.Trait.KEEPS_ORDER)
              && (!load.has(Load.Trait.DEAD_LETTERS)
                  || (load.replacesAll()
                      && table.uniqueKeys().size() == 1
                      && !table.has(Table.Trait.REFERENCED)
                      && !table.has(Table.Trait.TRIGGERS)));
      images().createImage(name, table, stage.noSwap() == null, mayHaveKey);
    } else {
      dialect.createList(name.rows(), table, write.columns());
    }
    if (stage.keepsKeys()) {
      dialect.createList(name.kept(), table, write.key());
    }
  }

  private ImageDialect images() {
    return dialect.images().orElseThrow();
  }

  /** Why only the table itself can fill in and check the rows of an overwrite. */
  private Optional<String> objectionToImage() throws SQLException {
    if (table.has(Table.Trait.REWRITES_INSERTS) || dialect.images().isEmpty()) {
      return Optional.of(
          "the table has, or may have, triggers or other code that runs for each row");
    }
    if (!load.beforeSql().isBlank() && (mayChangeRules() || images().readsSession(table))) {
      return Optional.of("a default or a check could read what before-sql has set");
    }
    return images().objection(table);
  }

  private Optional<String> objectionToSwap() throws SQLException {
    if (!load.replacesAll() || load.has(Load.Trait.JOINT)) {
      return Optional.of(load.replacesAll() ? "it is part of a transaction" : "other rows stay");
    }
    if (load.hasStatements()) {
      return Optional.of("before-sql and after-sql are for the table itself");
    }
    Swap swap = images().swap(name, table);
    Optional<String> obstacle = objectionToBulk(table);
    obstacle = obstacle.isPresent() ? obstacle : swap.obstacle(load);
    return obstacle.isPresent() ? obstacle : swap.risk(load);
  }

  /** Makes the table that the schema calls for; and returns nothing if that is the one there is. */
  private Optional<JdbcStage> withNewColumns() throws SQLException {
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
    Swap swap = images().swap(name, table);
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
    Declined.when(objectionToBulk(table));
    Declined.when(objectionToImage());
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
        stage(
            finished,
            write,
            true,
            null,
            new JdbcStage.Remake(version, isKeyNew ? named : List.of())));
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
      boolean isImage,
      @Nullable String noSwap,
      JdbcStage.@Nullable Remake remake) {
    // As a plain insert, a row without its version or its key would pass.
    Table rows =
        rowsTable(
            columns.stream()
                .map(
                    column ->
                        column.equals(write.version())
                                || write.nullableKey().contains(column)
                                || (load.sync() != null && write.key().contains(column))
                            ? new Column(
                                column.name(), column.sql(), column.type(), column.absent(), true)
                            : column)
                .toList());
    return new JdbcStage(
        name,
        load,
        target.known().settings(),
        table,
        rows,
        write,
        isImage,
        noSwap,
        remake,
        System.currentTimeMillis());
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
