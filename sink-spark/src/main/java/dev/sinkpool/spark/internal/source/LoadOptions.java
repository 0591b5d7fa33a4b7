package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.CommitterFactory;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.Sync;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.config.OptionalKeys;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.Tables;
import dev.sinkpool.spark.internal.dataset.RowDelivery;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.rows.Predicates;
import dev.sinkpool.spark.internal.rows.SparkSchemas;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The options that make a write a {@link Load}, or say what an overwrite replaces. They are spelt
 * as in Delta Lake.
 *
 * @param isDynamic null to leave that to the session
 * @param sync null unless the write is a sync, which is the same under either save mode
 */
record LoadOptions(
    @Nullable String replaceWhere,
    @Nullable Boolean isDynamic,
    List<String> partitionBy,
    boolean takesSchema,
    boolean mayTruncate,
    boolean isAtomic,
    String beforeSql,
    String afterSql,
    @Nullable Sync sync) {
  private static final Logger log = LoggerFactory.getLogger(LoadOptions.class);
  private static final String DYNAMIC = "partitionOverwriteMode = dynamic";

  /** The keys that {@link #read} asks for. */
  static final List<String> KEYS =
      List.of(
          "replaceon",
          "replaceusing",
          "before-sql",
          "preactions",
          "after-sql",
          "postactions",
          "atomic",
          "replacewhere",
          "partitionoverwritemode",
          "overwriteschema",
          "truncate");

  static LoadOptions read(ConfigBlock block, List<String> partitionBy) {
    Stream.of("replaceOn", "replaceUsing")
        .filter(name -> block.has(name.toLowerCase(Locale.ROOT)))
        .forEach(
            name -> {
              throw new InvalidSettingException(
                  "the option "
                      + name
                      + " is not supported; use replaceWhere, or partitionBy with "
                      + DYNAMIC);
            });
    OptionalKeys keys = block.optional();
    String before = statements(block, "before-sql", "preactions");
    String after = statements(block, "after-sql", "postactions");
    boolean hasStatements = !(before + after).isBlank();
    boolean isAtomic = keys.flag("atomic").orElse(hasStatements);
    Sync sync = SyncOptions.read(block);
    if (sync != null && !keys.flag("atomic").orElse(true)) {
      throw block.invalid("atomic", "a sync is always atomic");
    }
    if (sync != null && keys.flag("overwriteschema").orElse(false)) {
      throw block.invalid(
          "overwriteschema", "a sync keeps the table's columns; mergeSchema would add new ones");
    }
    if (sync != null && sync.isDryRun() && hasStatements) {
      throw block.invalid(
          "dry-run", "it cannot tell what before-sql and after-sql would do; leave those out");
    }
    if (hasStatements && !isAtomic) {
      throw block.invalid("atomic", "before-sql and after-sql need a write that is atomic");
    }
    return new LoadOptions(
        keys.text("replacewhere").orElse(null),
        block.has("partitionoverwritemode")
            ? block.choice("partitionoverwritemode", Map.of("static", false, "dynamic", true))
            : null,
        partitionBy,
        keys.flag("overwriteschema").orElse(false),
        keys.text("truncate").filter("true"::equalsIgnoreCase).isPresent(),
        isAtomic,
        before,
        after,
        sync);
  }

  private static String statements(ConfigBlock block, String key, String alias) {
    if (block.has(key) && block.has(alias)) {
      throw block.invalid(alias, key + " means the same; give only one of them");
    }
    return block.optional().text(key).or(() -> block.optional().text(alias)).orElse("");
  }

  /** The options that only an overwrite has a use for, as far as they are set. */
  private List<String> ofOverwrite() {
    List<String> given = new ArrayList<>();
    if (replaceWhere != null) {
      given.add("replaceWhere");
    }
    if (Boolean.TRUE.equals(isDynamic)) {
      given.add(DYNAMIC);
    }
    if (takesSchema) {
      given.add("overwriteSchema");
    }
    return given;
  }

  /** Whether Spark's own writer would drop the table for an overwrite, and make it anew. */
  boolean wouldRemake(SparkSession spark) {
    return sync == null && !mayTruncate && replaceWhere == null && slicedBy(spark).isEmpty();
  }

  /** The options that say something of one write alone, as far as they are set. */
  Stream<String> ofOneWrite() {
    return Stream.concat(
        ofOverwrite().stream().filter(option -> !option.equals(DYNAMIC)),
        Stream.of("before-sql or after-sql").filter(both -> !(beforeSql + afterSql).isBlank()));
  }

  /** Refuses what this sink cannot do, and what would have no effect. */
  void check(RowDelivery delivery, SparkSession spark, boolean isOverwrite) {
    boolean overwrites = isOverwrite || sync != null;
    if (sync != null) {
      require(delivery.destination(), Load.Feature.SYNC, "mode = sync");
    }
    List<String> given = ofOverwrite();
    if (!overwrites && !given.isEmpty()) {
      throw new InvalidSettingException(
          "the option "
              + given.get(0)
              + " is for an overwrite or a sync; use the save mode overwrite, or in a query the output mode complete, or leave the option out");
    } else if (overwrites && !slicedBy(spark).isEmpty() && !given.contains(DYNAMIC)) {
      given.add(DYNAMIC);
    } else if (given.contains(DYNAMIC) && slicedBy(spark).isEmpty() && replaceWhere == null) {
      throw new InvalidSettingException(
          DYNAMIC + " needs partitionBy, which names the columns of a slice");
    }
    if (given.size() > 1) {
      throw new InvalidSettingException(
          given.get(0) + " and " + given.get(1) + " cannot be used together");
    }
    SparkSink<Fields> destination = delivery.destination();
    if (!given.isEmpty()) {
      require(
          destination,
          takesSchema ? Load.Feature.NEW_SCHEMA : Load.Feature.PARTIAL_OVERWRITE,
          given.get(0));
    }
    if (isAtomic && !overwrites) {
      require(destination, Load.Feature.ATOMIC_APPEND, "atomic, before-sql or after-sql");
    }
    if (!(beforeSql + afterSql).isBlank()) {
      require(destination, Load.Feature.STATEMENTS, "before-sql or after-sql");
    }
    if (!partitionBy.isEmpty() && !destination.has(Load.Feature.PARTIAL_OVERWRITE)) {
      throw new InvalidSettingException(
          destination.sink()
              + " is no table, so partitionBy has nothing to divide; leave it out, or call repartition() to group the rows");
    }
    if ((overwrites || isAtomic) && !delivery.spreadBy().isEmpty()) {
      log.warn("the option spread-by has no effect on a write that commits as a whole");
    }
  }

  private static void require(SparkSink<Fields> destination, Load.Feature feature, String option) {
    if (!destination.has(feature)) {
      throw new InvalidSettingException(
          destination.sink()
              + " cannot take "
              + option
              + ", since its transport lacks "
              + (destination.sink().factory() instanceof CommitterFactory
                  ? "the feature " + feature
                  : "a committer, such as JDBC has"));
    }
  }

  /** The columns of a dynamic overwrite; none if it is not one. */
  private List<String> slicedBy(SparkSession spark) {
    boolean isSliced =
        replaceWhere == null
            && (isDynamic != null
                ? isDynamic
                : spark
                    .conf()
                    .get("spark.sql.sources.partitionOverwriteMode")
                    .equalsIgnoreCase("dynamic"));
    return !isSliced
        ? List.of()
        : !partitionBy.isEmpty()
            ? partitionBy
            : CatalogWrite.find(spark).map(CatalogWrite::partitionBy).orElse(List.of());
  }

  /** The load of these rows into a table that is prepared; null for a plain append. */
  @Nullable Load loadOf(Dataset<Row> rows, Tables tables, boolean overwrites) {
    return overwrites || isAtomic || sync != null ? atomicLoadOf(rows, tables, overwrites) : null;
  }

  /** The same for a write that is atomic in any case. */
  Load atomicLoadOf(Dataset<Row> rows, Tables tables, boolean overwrites) {
    Schema schema = SparkSchemas.of(rows.schema());
    Load load =
        new Load(schema, Set.of(), null, beforeSql, afterSql, sync)
            .with(Load.Trait.REPLACES, overwrites && sync == null)
            .with(Load.Trait.TAKES_SCHEMA, overwrites && takesSchema)
            .with(Load.Trait.MAY_TRUNCATE, mayTruncate);
    if (load.isAppend()) {
      return load;
    }
    if (replaceWhere != null) {
      return load.with(Predicates.read(replaceWhere, tables.schema().orElse(schema), rows));
    }
    List<String> fields = slicedBy(rows.sparkSession());
    return fields.isEmpty()
        ? load
        : load.with(
            new Condition.Slices(
                fields.stream().map(name -> fieldOf(name, rows)).toList(), Set.of()));
  }

  private static String fieldOf(String name, Dataset<Row> rows) {
    List<String> fields = List.of(rows.columns());
    return fields.contains(name)
        ? name
        : fields.stream()
            .filter(name::equalsIgnoreCase)
            .findFirst()
            .orElseThrow(
                () ->
                    new InvalidSettingException(
                        "partitionBy", Text.quote(name), "it is not among " + fields));
  }
}
