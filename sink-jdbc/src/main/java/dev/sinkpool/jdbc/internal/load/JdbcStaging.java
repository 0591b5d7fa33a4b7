package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.internal.Condition;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.api.internal.LoadingConnection;
import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.target.KnownTable;
import java.sql.SQLException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The stages of one sink, on one session. */
public record JdbcStaging<T>(Session session, Owner<T> owner) implements Staging<T> {
  private static final Logger log = LoggerFactory.getLogger(JdbcStaging.class);

  /** The connection to the real table. */
  public interface Owner<T> {
    boolean hasTable();

    LoadTarget target(Load load);

    /** A connection that inserts into another table, and fails for a row outside the slice. */
    LoadingConnection<T> into(Table stage, @Nullable Slice required);

    /** Tells the ledger that the table is the same, though the server has a new one. */
    void noteSwap(Table table, StagingDialect dialect) throws SQLException;
  }

  @Override
  public Optional<Stage> open(Load load) {
    if (!owner.hasTable() && !load.has(Load.Trait.REPLACES)) {
      return Optional.empty();
    }
    return session.translating(
        () -> {
          LoadTarget target = owner.target(load);
          Table table = checked(target, load);
          try {
            Optional<StagingDialect> dialect = target.dialect().staging();
            if (dialect.isEmpty() && load.has(Load.Trait.TAKES_SCHEMA)) {
              throw new FatalException(
                  "overwriteSchema needs PostgreSQL, MySQL or MariaDB; drop or alter the table yourself");
            }
            Declined.when(
                dialect.isEmpty(), "only PostgreSQL, MySQL and MariaDB have staging tables");
            return Optional.of(new StagePlan(target, dialect.get(), load, table).open());
          } catch (Declined e) {
            log.info(
                "table {}: the rows go through one writer, since {}", table.name(), e.getMessage());
            return Optional.empty();
          }
        });
  }

  /** The table, after the refusals that are due whichever way the rows take. */
  private Table checked(LoadTarget target, Load load) throws SQLException {
    var unused = Statements.of(session, load);
    boolean keepsColumns = !load.has(Load.Trait.TAKES_SCHEMA);
    Table table =
        keepsColumns
            ? target.current()
            : target.known().find().orElseThrow(target.known().settings().table()::notFound);
    target.requireAtomic(table, load);
    if (load.has(Load.Trait.REPLACES) && load.beforeSql().isBlank()) {
      target.requireContained(table, load);
    }
    if (load.has(Load.Trait.REPLACES) && keepsColumns) {
      var unusedSlice = target.sliceOf(load);
    }
    return table;
  }

  /** The slices of a dynamic overwrite are those of its rows, so no row can lie outside them. */
  @Override
  public LoadingConnection<T> into(Stage given) {
    JdbcStage stage = (JdbcStage) given;
    Load load = stage.load();
    if (load.where() == null || load.where() instanceof Condition.Slices) {
      return owner.into(stage.rows(), null);
    }
    KnownTable known = owner.target(load).known();
    Rules inserts = known.settings().rules().asInserts();
    return owner.into(
        stage.rows(), Slice.of(session, known.mappingOf(stage.rows(), inserts), inserts, load));
  }

  @Override
  public boolean claim(Stage stage, int part) {
    session.transaction().gainedWork();
    return session.translating(() -> controlOf(stage).claim(part));
  }

  @Override
  public void count(Stage stage, int part, long rows) {
    session.runTranslating(() -> controlOf(stage).count(part, rows));
  }

  @Override
  public void keepAlive(Stage stage) {
    session.runTranslating(() -> controlOf(stage).beat());
  }

  @Override
  public boolean exists(Stage stage) {
    StageName name = ((JdbcStage) stage).name();
    return session.translating(
        () -> dialect().exists(name.rows()) && dialect().exists(name.control()));
  }

  @Override
  public Outcome publish(Stage stage, Load load, long rows, boolean isInDoubt) {
    return session.translating(
        () ->
            new StageCommitter(owner.target(load), dialect(), (JdbcStage) stage, load, rows)
                .run(isInDoubt));
  }

  @Override
  public void close(Stage given) {
    JdbcStage stage = (JdbcStage) given;
    session.runTranslating(
        () -> {
          if (stage.noSwap() == null) {
            owner.noteSwap(stage.target(), dialect());
          }
          controlOf(stage).dropAll();
        });
  }

  private ControlTable controlOf(Stage stage) {
    return new ControlTable(session, dialect(), ((JdbcStage) stage).name());
  }

  private StagingDialect dialect() {
    return LoadDialect.of(session).staging().orElseThrow();
  }
}
