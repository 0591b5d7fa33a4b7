package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.CommitterFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.Sync;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.Tables;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.batches.BatchIdentity;
import dev.sinkpool.spark.internal.dataset.RowDelivery;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.letters.LetterSinks;
import dev.sinkpool.spark.internal.versions.ScalaIterator;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.util.CaseInsensitiveMap;
import org.apache.spark.sql.execution.datasources.DataSourceUtils$;
import org.apache.spark.sql.jdbc.AggregatedDialect;
import org.apache.spark.sql.jdbc.JdbcDialects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.Tuple2;

/**
 * What the options of the data source say. It prints none of them, since they may hold a password.
 *
 * @param job the identity of a batch job's write, if it has one
 * @param mode the option of that name, in lower case and without separators; or empty
 * @param zone the one in which instants become local times
 * @param lettersPlace where bad rows go, in words
 */
public record SourceOptions(
    RowDelivery rows,
    @Nullable BatchIdentity job,
    LoadOptions loads,
    String mode,
    String zone,
    String lettersPlace) {
  private static final Logger log = LoggerFactory.getLogger(SourceOptions.class);

  /** Spark, or {@link Calls}, has dealt with these. */
  private static final Set<String> OF_SPARK =
      Set.of("checkpointlocation", "queryname", "__partition_columns", Calls.ID, Calls.WRITES);

  /** The classes of dialects, so that a stream does not warn at each batch. */
  private static final Set<String> WARNED_OF = ConcurrentHashMap.newKeySet();

  /** These work only with a JDBC table. */
  private static final List<String> OF_TABLES =
      List.of("txnappid", "txnversion", "dead-letter-table");

  /**
   * The options of a batch job. It opens nothing.
   *
   * @throws InvalidSettingException for a wrong option
   */
  public static SourceOptions read(
      scala.collection.immutable.Map<String, String> given,
      SparkSession spark,
      boolean overwrites) {
    return read(given, List.of(), spark, overwrites);
  }

  /** The same for a query, whose {@code partitionBy} is not among its options. */
  public static SourceOptions read(
      scala.collection.immutable.Map<String, String> given,
      List<String> ofQuery,
      SparkSession spark) {
    return read(given, ofQuery, spark, false);
  }

  private static SourceOptions read(
      scala.collection.immutable.Map<String, String> given,
      List<String> ofQuery,
      SparkSession spark,
      boolean overwrites) {
    Credentials.requireHidden(given, spark);
    Map<String, String> options = new HashMap<>();
    scala.collection.Iterable<Tuple2<String, String>> asTyped =
        given instanceof CaseInsensitiveMap<String> folded ? folded.originalMap() : given;
    ScalaIterator.asJava(asTyped.iterator())
        .forEachRemaining(option -> options.put(option._1(), option._2()));
    String encoded = options.get("__partition_columns");
    List<String> partitionBy =
        new ArrayList<>(
            encoded == null
                ? ofQuery
                : SparkReflection.list(
                    DataSourceUtils$.MODULE$, "decodePartitioningColumns", encoded));
    options
        .entrySet()
        .removeIf(
            option ->
                option.getValue() == null
                    || OF_SPARK.contains(option.getKey().toLowerCase(Locale.ROOT)));
    Sync sync = SyncOptions.read(ConfigBlock.ofOptions(options));
    boolean isDryRun = sync != null && sync.isDryRun();
    ConfigBlock block = ConfigBlock.ofOptions(isDryRun ? SyncOptions.harmless(options) : options);
    block.texts("partition-by", partitionBy::addAll);
    List<SinkType> types = SinkType.installed();
    if (block.keys().contains("dbtable")
        || types.stream().anyMatch(type -> type.name().equals("jdbc"))) {
      block.suggest("type", "jdbc");
    }

    BatchIdentity job = job(block);
    LoadOptions loads = LoadOptions.read(block, partitionBy);
    if (overwrites && loads.wouldRemake(spark)) {
      block.suggest("rounding", "exact"); // Nobody has chosen the old table's types for these rows.
    }
    List<String> spreadBy = new ArrayList<>();
    AtomicInteger mostWriters = new AtomicInteger();
    block.texts("spread-by", spreadBy::addAll);
    block.integer(
        "numpartitions", count -> mostWriters.set(Require.atLeast("numPartitions", count, 1)));
    block.integer(
        "batchsize",
        size ->
            block
                .block("flush")
                .suggest("records", String.valueOf(Require.atLeast("batchsize", size, 1))));
    SparkSink<Fields> destination =
        SinkKeys.read(name(block), block, types, LetterOptions.directory(block, spark));
    if (!(destination.sink().factory() instanceof CommitterFactory)) {
      block.withdraw(LoadOptions.KEYS);
    }
    if (!destination.has(Load.Feature.SYNC)) {
      block.withdraw(SyncOptions.KEYS);
    }
    if (!destination.has(Load.Feature.PARTIAL_OVERWRITE)) {
      block.withdraw(List.of("partition-by"));
    }
    if (isDryRun && destination.sink().deadLetters().isPresent()) {
      destination =
          SparkSink.of(
              destination.sink().withDeadLetters(LetterSinks.nowhere()),
              destination.isFromDriver());
    }
    if (!destination.tables().isTable()) {
      block.withdraw(OF_TABLES);
    }
    block.rejectUnknownKeys();
    warnOfDialect(block);
    if (job != null && !destination.sink().isExactlyOnce()) {
      throw block.invalid("guarantee", "txnAppId and txnVersion need exactly-once");
    }
    // The next task may run on another executor, beside the connection that this one has kept.
    boolean keeps = mostWriters.get() == 0 || spark.sparkContext().isLocal();
    return new SourceOptions(
        new RowDelivery(
            destination.keepingConnections(keeps), List.copyOf(spreadBy), mostWriters.get()),
        job,
        loads,
        Text.looseName(block.peek("mode").orElse("")),
        block.optional().text("time-zone").orElse(ZoneId.systemDefault().getId()),
        LetterOptions.place(block));
  }

  private static void warnOfDialect(ConfigBlock block) {
    block
        .optional()
        .text("url")
        .filter(url -> url.startsWith("jdbc:"))
        .map(JdbcDialects::get)
        .filter(
            dialect ->
                dialect instanceof AggregatedDialect
                    || !dialect.getClass().getPackage().equals(JdbcDialects.class.getPackage()))
        .filter(dialect -> WARNED_OF.add(dialect.getClass().getName()))
        .ifPresent(
            dialect ->
                log.warn(
                    "a JdbcDialect is registered for this URL, but only the format jdbc uses it; to choose the types of a new table, set createTableColumnTypes"));
  }

  private static @Nullable BatchIdentity job(ConfigBlock block) {
    boolean hasVersion = block.has("txnversion");
    if (!block.has("txnappid") && !hasVersion) {
      return null;
    }
    String version =
        block
            .require("txnappid", "txnversion")
            .suggest("guarantee", "exactly-once")
            .text("txnversion")
            .strip();
    if (!version.matches("\\d{1,17}")) {
      throw block.invalid(
          "txnversion",
          "it must be a whole number of up to 17 digits, which rises from one write to the next");
    }
    return BatchIdentity.ofJob(block.text("txnappid"), Long.parseLong(version));
  }

  /** The ledger knows a sink by its name, so that does not depend on how the table is spelt. */
  private static String name(ConfigBlock block) {
    if (block.has("name")) {
      return block.text("name");
    }
    String table =
        block.text(
            Stream.of("table", "dbtable")
                .filter(block.keys()::contains)
                .findFirst()
                .orElse("type"));
    String name = table.strip().replaceAll("(?s).*\\.(?=.)|[\"`]", "").toLowerCase(Locale.ROOT);
    return name.isBlank() ? "table" : name.substring(0, Math.min(100, name.length()));
  }

  public Sink<Fields> sink() {
    return rows.destination().sink();
  }

  boolean isDryRun() {
    Sync sync = loads.sync();
    return sync != null && sync.isDryRun();
  }

  public Tables tables() {
    return rows.destination().tables();
  }

  /** Refuses what Spark's catalog would give to every later write, in place of its own options. */
  public void requireStorable() {
    Stream.concat(
            loads.ofOneWrite(),
            Stream.of(
                job == null ? null : "txnVersion",
                mode.matches("delete|sync") ? "mode = " + mode : null))
        .filter(Objects::nonNull)
        .findFirst()
        .ifPresent(
            option -> {
              throw new InvalidSettingException(
                  "Spark's catalog keeps the options of a table, and gives them to every later write in place of its own. So it cannot take "
                      + option
                      + ", which is for one write; use save(), or in SQL a temporary view");
            });
  }

  /** Refuses an overwrite whose records would insert no row. */
  void requireRowsFor(boolean replace) {
    if (replace && mode.equals("update")) {
      throw new InvalidSettingException(
          "an overwrite with mode = update would remove all rows and insert none; use the save mode or output mode append");
    }
    if (replace && mode.equals("delete")) {
      throw new InvalidSettingException(
          "an overwrite with mode = delete would remove all rows; to delete those of the given keys, use the save mode or output mode append");
    }
  }

  /**
   * Warns of the rows that a write has set aside, and completes its counts where the mode tells.
   */
  Counts reported(Counts totals, boolean hasReplaced) {
    if (totals.rejected() > 0 && !isDryRun()) {
      log.warn(
          "{}: {} of {} rows did not fit, and were set aside in {}{}",
          sink(),
          totals.rejected(),
          totals.written() + totals.rejected(),
          lettersPlace,
          hasReplaced && loads.sync() == null && tables().isTable()
              ? ". The overwrite has deleted their old versions too; mode = sync would have kept those"
              : "");
    }
    boolean onlyInserts = !hasReplaced && tables().isTable() && !sink().factory().dependsOnOrder();
    return onlyInserts && totals.changes() == null
        ? totals.with(new Changes(totals.written(), 0, 0, 0))
        : totals;
  }

  @Override
  public String toString() {
    return "sinkpool " + sink().name();
  }
}
