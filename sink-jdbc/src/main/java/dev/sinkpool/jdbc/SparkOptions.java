package dev.sinkpool.jdbc;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import java.sql.Connection;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The options and defaults of Spark's own JDBC writer, which a job may still have after it has
 * changed its format.
 */
record SparkOptions(
    @Nullable String driver, int isolation, Map<String, String> columnTypes, String tableOptions) {
  private static final Map<String, Integer> ISOLATIONS =
      Map.of(
          "NONE",
          Connection.TRANSACTION_NONE,
          "READ_UNCOMMITTED",
          Connection.TRANSACTION_READ_COMMITTED,
          "READ_COMMITTED",
          Connection.TRANSACTION_READ_COMMITTED,
          "REPEATABLE_READ",
          Connection.TRANSACTION_REPEATABLE_READ,
          "SERIALIZABLE",
          Connection.TRANSACTION_SERIALIZABLE);

  /** Spark's writer passes these over too, or they have no effect here. */
  private static final Pattern WITHOUT_EFFECT =
      Pattern.compile(
          "fetchsize|partitioncolumn|(lower|upper)bound|sessioninitstatement"
              + "|customschema|pushdown.*|preparequery|prefertimestampntz|path");

  /** Spark's writer acts on these, and Sinkpool cannot. Each has what to do instead. */
  private static final Map<String, String> REFUSED =
      Map.of(
          "connectionProvider", "connections come from the JDBC driver itself",
          "keytab", "log in to Kerberos through the JDBC driver's own properties",
          "refreshKrb5Config", "Kerberos is left to the JDBC driver",
          "tableComment", "comment on the table yourself, and an overwrite will keep that");

  /** Properties of drivers that would be taken for slips of our own keys, or that not all list. */
  private static final List<String> OF_DRIVERS =
      List.of(
          "connectTimeout",
          "ssl",
          "password1",
          "password2",
          "password3",
          "rewriteBatchedStatements",
          "useSSL",
          "useUnicode",
          "characterEncoding",
          "serverTimezone",
          "useLegacyDatetimeCode");

  private static final Pattern COLUMN_TYPE =
      Pattern.compile(
          "\\G\\s*(`(?:[^`]|``)+`|[^\\s`]+)\\s+([A-Za-z][\\w ]*?(?:\\s*\\(\\s*\\d+\\s*(?:,\\s*\\d+\\s*)?\\))?)\\s*(?:,|$)");

  /** Reads them, and suggests to the block what they mean for Sinkpool's own keys. */
  static SparkOptions read(ConfigBlock block, Jdbc.Builder<?> builder) {
    block.text(
        "dbtable",
        table -> {
          if (block.has("table") && !block.text("table").equals(table)) {
            throw block.invalid("dbtable", "table names another; give only one of them");
          }
          block.suggest("table", table);
        });
    block.integer(
        "querytimeout",
        seconds ->
            block.suggest(
                "write-timeout",
                Require.atLeast("queryTimeout", seconds, 0) == 0 ? "24d" : seconds + "s"));
    block.flag(
        "cascadetruncate",
        cascade ->
            Require.that(
                !cascade, "cascadeTruncate", true, "an overwrite never touches another table"));
    block.flag(
        "mergeschema", merges -> block.suggest("unknown-fields", merges ? "add-column" : "reject"));
    block.keys().stream().filter(WITHOUT_EFFECT.asMatchPredicate()).forEach(block::has);
    REFUSED.forEach(
        (name, advice) -> {
          if (block.keys().contains(name.toLowerCase(Locale.ROOT))) {
            throw new InvalidSettingException(
                "the option " + name + " is not supported; " + advice);
          }
        });
    OF_DRIVERS.forEach(
        name -> block.text(name.toLowerCase(Locale.ROOT), value -> builder.property(name, value)));

    block.text(
        "mode",
        mode ->
            Require.that(
                !mode.matches("append|overwrite"),
                "mode",
                mode,
                "that is a save mode; call .mode(\"" + mode + "\") instead"));
    String mode = block.optional().text("mode").map(Text::looseName).orElse("");
    block
        .suggest("create-table", String.valueOf(!mode.equals("update")))
        .suggest("decode-base64", "false")
        // A key that was rounded would name another row to delete.
        .suggest("rounding", mode.equals("delete") ? "exact" : "half-up")
        .suggest("epoch-unit", "none")
        .suggest("time-zone", ZoneId.systemDefault().getId());
    return new SparkOptions(
        block.has("driver") ? block.text("driver") : null,
        block.has("isolationlevel")
            ? block.choice("isolationlevel", ISOLATIONS)
            : Connection.TRANSACTION_NONE,
        block.has("createtablecolumntypes") ? columnTypes(block) : Map.of(),
        block.optional().text("createtableoptions").orElse(""));
  }

  private static Map<String, String> columnTypes(ConfigBlock block) {
    String text = block.text("createtablecolumntypes");
    Map<String, String> types = new TreeMap<>();
    int end = 0;
    for (Matcher column = COLUMN_TYPE.matcher(text); column.find(); end = column.end()) {
      types.put(
          column.group(1).replaceAll("^`|`$", "").replace("``", "`"),
          column.group(2).toUpperCase(Locale.ROOT));
    }
    if (end < text.length()) {
      throw block.invalid(
          "createtablecolumntypes",
          "it must be a list such as name VARCHAR(64), price DECIMAL(10, 2)");
    }
    return types;
  }
}
