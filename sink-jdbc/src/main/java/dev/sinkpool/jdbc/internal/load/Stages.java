package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.PartWriter;
import dev.sinkpool.jdbc.internal.destination.KnownTable;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes, fills and removes staging tables, on one session. */
public record Stages(Session session) {
  private static final Logger log = LoggerFactory.getLogger(Stages.class);

  /** A stage for the load; or nothing, and the log says why, if that takes one writer. */
  public Optional<JdbcStage> open(LoadTarget target, Load load) throws SQLException {
    Table table = new LoadChecks(target, load).run();
    try {
      Optional<StagingDialect> dialect = target.dialect().staging();
      boolean hasImages = dialect.flatMap(StagingDialect::images).isPresent();
      if (!hasImages && load.has(Load.Trait.TAKES_SCHEMA)) {
        throw new FatalException(
            "overwriteSchema needs PostgreSQL, MySQL or MariaDB; drop or alter the table yourself");
      }
      Declined.when(
          !hasImages && load.mayBeDeclined(),
          "only PostgreSQL, MySQL and MariaDB stage such a write");
      Declined.when(
          dialect.isEmpty(), "only PostgreSQL, MySQL, MariaDB and H2 have staging tables");
      return Optional.of(new StagePlan(target, dialect.get(), load, table).open());
    } catch (Declined e) {
      if (!load.mayBeDeclined()) {
        throw e.refusalOf(load, table);
      }
      if (load.has(Load.Trait.REPLACES) && load.beforeSql().isBlank()) {
        target.requireContained(table, load);
      }
      log.info("table {}: the rows go through one writer, since {}", table.name(), e.getMessage());
      return Optional.empty();
    }
  }

  /** For a writer of the stage; null if it needs none. */
  public @Nullable KeptKeys keptKeysOf(JdbcStage stage) {
    return stage.keepsKeys() ? new KeptKeys(dialect(), stage) : null;
  }

  /**
   * What a staged row must lie in, if anything. The slices of a dynamic overwrite are those of its
   * rows.
   */
  public @Nullable Slice requiredOf(JdbcStage stage, KnownTable known) {
    Load load = stage.load();
    Rules inserts = known.settings().rules().asInserts();
    return load.where() == null || load.where() instanceof Condition.Slices
        ? null
        : Slice.of(session, known.mappingOf(stage.rows(), inserts), inserts, load);
  }

  /**
   * All attempts at a part write into the one staging table, so its row in the control table lets
   * only one commit.
   */
  public <T> PartWriter<T, Long> writer(JdbcStage stage, int part, Connection<T> rows) {
    AtomicBoolean isClaimed = new AtomicBoolean();
    return new PartWriter<>(
        rows,
        count -> {
          if (isClaimed.get()) {
            session.runTranslating(() -> controlOf(stage).count(part, count));
          }
          return count;
        },
        () -> {
          session.transaction().gainedWork();
          isClaimed.set(session.translating(() -> controlOf(stage).claim(part)));
          return isClaimed.get();
        });
  }

  public void keepAlive(JdbcStage stage) throws SQLException {
    controlOf(stage).beat();
  }

  public boolean exists(JdbcStage stage) throws SQLException {
    return dialect().exists(stage.name().rows()) && dialect().exists(stage.name().control());
  }

  public void drop(JdbcStage stage) throws SQLException {
    controlOf(stage).dropAll();
  }

  private ControlTable controlOf(JdbcStage stage) {
    return new ControlTable(session, dialect(), stage.name());
  }

  public StagingDialect dialect() {
    return LoadDialect.of(session).staging().orElseThrow();
  }
}
