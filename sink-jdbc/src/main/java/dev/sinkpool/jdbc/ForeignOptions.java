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
          "run the statements yourself, before or after the write",
          "(is|use|enable)?upsert.*|(merge|update|primary|conflict|unique)(keys?|columns?|fields?|keycolumns?)|key(columns?|fields?)|on(conflict|duplicatekey).*|idfieldlist|overwritebehavior|operationtype|hoodie\\..*",
          "use mode = upsert, or another mode, and key",
          "atomic|usestagingtable|stagingtable|reliabilitylevel",
          "txnAppId and txnVersion make a write all or nothing, and safe to repeat",
          "badrecordspath|continueonerror|maxerrors?",
          "use dead-letter-dir or dead-letter-table, and the limits under rejects",
          "overwrite(mode|filter|condition)|datepartition",
          "an overwrite replaces all rows of the table; to replace only some, delete those yourself and append",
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
