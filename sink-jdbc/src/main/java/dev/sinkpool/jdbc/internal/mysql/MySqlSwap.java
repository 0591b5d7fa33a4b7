package dev.sinkpool.jdbc.internal.mysql;

import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.StageName;
import dev.sinkpool.jdbc.internal.load.Swap;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Renames a table away and the stage to its name, in one statement. Views and grants go by the
 * name, and so stay. The statement commits by itself.
 */
record MySqlSwap(MySqlStaging staging, StageName name, Table table) implements Swap {

  private static final String READERS =
      """
      SELECT CONCAT(trx_mysql_thread_id, ' ', trx_started), trx_mysql_thread_id = CONNECTION_ID(), trx_query LIKE '%%%s%%'
      FROM information_schema.innodb_trx WHERE trx_mysql_thread_id <> 0""";

  private record Reader(String id, boolean isOwn, boolean isFresh) {}

  private Session session() {
    return staging.session();
  }

  private MySqlReplacement replacement() {
    return new MySqlReplacement(staging, name, table);
  }

  private Definition definitionOf(TableName table) throws SQLException {
    return new MySqlCatalog(session()).definitionOf(table);
  }

  @Override
  public Optional<String> obstacle(Load load) throws SQLException {
    Definition definition = definitionOf(table.name());
    if (definition.constraints().stream()
        .anyMatch(constraint -> constraint.contains(" FOREIGN KEY "))) {
      return Optional.of("it has a foreign key");
    }
    if (!definition.options().contains("ENGINE=InnoDB")) {
      return Optional.of("its engine is not InnoDB");
    }
    if (load.hasStatements()) {
      return Optional.of("RENAME commits by itself, apart from before-sql and after-sql");
    }
    if (load.has(Load.Trait.EXACTLY_ONCE)) {
      return Optional.of(
          "RENAME commits by itself, apart from the ledger that txnAppId or exactly-once needs");
    }
    if (load.has(Load.Trait.TAKES_SCHEMA) && definition.options().contains("PARTITION BY")) {
      return Optional.of("it is partitioned");
    }
    Optional<String> other = definition.others().findFirst();
    if (load.has(Load.Trait.TAKES_SCHEMA) && other.isPresent()) {
      return Optional.of("it has " + other.get());
    }
    return new MySqlLoads(session())
        .children(table).stream().findFirst().map(child -> child.name() + " refers to it");
  }

  @Override
  public Optional<String> risk(Load load) throws SQLException {
    if (!session()
        .texts("SHOW VARIABLES WHERE variable_name IN ('log_bin', 'wsrep_on') AND value = 'ON'")
        .isEmpty()) {
      return Optional.of(
          "the server has a binary log, whose readers would not learn that the old rows are gone");
    }
    if (!new MySqlLoads(session()).isMariaDb()) {
      return Optional.of(
          "MySQL's RENAME queues for its lock, which can cost other transactions a deadlock");
    }
    return new MySqlLoads(session()).childrenForInnoDb(table).isPresent()
        ? Optional.empty()
        : Optional.of("without the PROCESS privilege, its readers cannot be seen");
  }

  @Override
  public void createAnew(String definitions, List<String> newKey, String options)
      throws SQLException {
    replacement().createAnew(definitions, newKey, options);
  }

  @Override
  public void keepColumns(List<Column> same) throws SQLException {
    replacement().keepColumns(same);
  }

  @Override
  public void build(JdbcStage stage) throws SQLException {
    replacement().build(stage);
  }

  /**
   * The server keeps this list until nobody has asked for a tenth of a second. It is fresh if it
   * shows this very query, whose transaction the first one starts.
   */
  @Override
  public Optional<Set<String>> readers() throws SQLException {
    if (new MySqlLoads(session()).childrenForInnoDb(table).isEmpty()) {
      return Optional.of(Set.of()); // Only overwriteSchema comes here, after a warning.
    }
    var unused =
        session()
            .texts("SELECT 1 FROM " + staging.sql(name.rows()) + " LIMIT 1 LOCK IN SHARE MODE");
    List<Reader> all =
        session()
            .query(
                READERS.formatted(UUID.randomUUID()),
                row -> new Reader(row.getString(1), row.getBoolean(2), row.getBoolean(3)));
    return all.stream().anyMatch(reader -> reader.isOwn() && reader.isFresh())
        ? Optional.of(
            all.stream()
                .filter(reader -> !reader.isOwn())
                .map(Reader::id)
                .collect(Collectors.toSet()))
        : Optional.empty();
  }

  /** At random, or two jobs could keep each other's list from being renewed. */
  @Override
  public Duration betweenLooks() {
    return Duration.ofMillis(ThreadLocalRandom.current().nextLong(110, 300));
  }

  /**
   * A rename that queued would deadlock with each transaction that has read the table and goes on
   * to write.
   */
  @Override
  public Duration betweenAttempts(JdbcStage stage) throws SQLException {
    return new MySqlLoads(session()).isMariaDb()
        ? Duration.ofMillis(20)
        : session().server().lockTimeout();
  }

  @Override
  public Optional<String> exchange(JdbcStage stage) throws SQLException {
    Definition old = definitionOf(table.name());
    Definition built = definitionOf(name.rows());
    String staged = staging.sql(name.rows());
    if (!stage.hasNewColumns()
        && !old.ofAnyName(table.name().name()).equals(built.ofAnyName(name.rows().name()))) {
      return Optional.of("a copy would differ from it in SHOW CREATE TABLE");
    }
    if (!new MySqlCatalog(session()).triggers(table.name()).isEmpty()) {
      return Optional.of("it has been given a trigger");
    }
    if (staging.sharesNumbers(stage)) {
      return Optional.of(MySqlStaging.SHARED_NUMBERS);
    }
    if (old.counter().compareTo(built.counter()) > 0) {
      staging.alter(name, Stream.of("AUTO_INCREMENT = " + old.counter()));
    }
    session()
        .execute(
            "RENAME TABLE "
                + table.sql()
                + (new MySqlLoads(session()).isMariaDb() ? " NOWAIT TO " : " TO ")
                + staging.sql(name.former())
                + ", "
                + staged
                + " TO "
                + table.sql());
    return Optional.empty();
  }
}
