package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The options of other data sources that make an overwrite replace something other than all the
 * rows. Ignoring one would delete what the user means to keep.
 *
 * @param given those of them that are set, as Delta Lake spells them
 * @param isPartitioned whether the write has {@code partitionBy}
 */
record OverwriteOptions(List<String> given, boolean isPartitioned, boolean isStatic) {
  private static final Logger log = LoggerFactory.getLogger(OverwriteOptions.class);
  private static final String DYNAMIC = "partitionOverwriteMode = dynamic";
  private static final String SCHEMA = "overwriteSchema";

  static OverwriteOptions read(ConfigBlock block, boolean isPartitioned) {
    List<String> given = new ArrayList<>();
    Stream.of("replaceWhere", "replaceOn", "replaceUsing")
        .filter(name -> block.has(name.toLowerCase(Locale.ROOT)))
        .forEach(given::add);
    boolean hasMode = block.has("partitionoverwritemode");
    if (hasMode
        && block.choice("partitionoverwritemode", Map.of("static", false, "dynamic", true))) {
      given.add(DYNAMIC);
    }
    block.flag(
        "overwriteschema",
        isOn -> {
          if (isOn) {
            given.add(SCHEMA);
          }
        });
    return new OverwriteOptions(
        List.copyOf(given), isPartitioned, hasMode && !given.contains(DYNAMIC));
  }

  /** Refuses an overwrite that would not do what they ask. */
  void check(SparkSession spark, boolean overwrites) {
    if (!overwrites) {
      given.forEach(option -> log.warn("the option {} has no effect on an append", option));
      return;
    }
    if (given.contains(SCHEMA)) {
      throw new InvalidSettingException(
          "the option overwriteSchema is not supported: an overwrite keeps the table's columns. Drop or alter the table first, or set unknown-fields = add-column");
    }
    String setting = "spark.sql.sources.partitionOverwriteMode";
    boolean isDynamicByDefault =
        !isStatic
            && spark.conf().get(setting).equalsIgnoreCase("dynamic")
            && (isPartitioned
                || CatalogWrite.find(spark).filter(CatalogWrite::isPartitioned).isPresent());
    if (!given.isEmpty() || isDynamicByDefault) {
      throw new InvalidSettingException(
          (given.isEmpty()
                  ? "partitionBy under " + setting + " = dynamic"
                  : "the option " + given.get(0))
              + " is not supported: an overwrite replaces all rows of the table. To replace only some, delete those yourself and append, or append with mode = upsert");
    }
  }
}
