package dev.sinkpool.jdbc;

import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Text;
import java.util.Map;

/**
 * The options of other connectors that change which rows end up in a table. A driver would take
 * them for properties of its own, and ignore them.
 */
final class ForeignOptions {
  /** The names without case and separators, and what to do instead. */
  private static final Map<String, String> ADVICE =
      Map.of(
          "(pre|post|before|after)(actions?|sql|statements?)",
          "use before-sql or after-sql",
          "(is|use|enable)?upsert.*|(merge|update|primary|conflict|unique)(keys?|columns?|fields?|keycolumns?)|key(columns?|fields?)|on(conflict|duplicatekey).*|idfieldlist|overwritebehavior|operationtype|hoodie\\..*",
          "use mode = upsert, or another mode, and key",
          "usestagingtable|stagingtable|reliabilitylevel",
          "atomic makes a write all or nothing, and txnAppId and txnVersion make it safe to repeat",
          "badrecordspath|continueonerror|maxerrors?",
          "use dead-letter-dir or dead-letter-table, and the limits under rejects",
          "dryrun|simulate",
          "mode = sync has dry-run",
          "exactlyonce|idempotent",
          "use guarantee = exactly-once, or txnAppId and txnVersion",
          "overwrite(mode|filter|condition|where)|datepartition",
          "use replaceWhere, or partitionBy with partitionOverwriteMode = dynamic",
          "savemode|writemode",
          "call mode() on the writer, and see the option mode for upserts");

  private ForeignOptions() {}

  /** Throws if the option is one of those, unless it only turns its feature off. */
  static void refuse(String name, String value) {
    ADVICE.forEach(
        (names, advice) -> {
          if (Text.looseName(name).matches(names) && !value.matches("(?i)\\s*(false|off)?\\s*")) {
            throw new InvalidSettingException(
                "the option " + name + " is not supported; " + advice);
          }
        });
  }
}
