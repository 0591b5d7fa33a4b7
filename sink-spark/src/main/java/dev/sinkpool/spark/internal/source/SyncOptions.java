package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.Sync;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Text;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The options of {@code mode = sync}. */
final class SyncOptions {
  static final List<String> KEYS = List.of("missing", "soft-delete", "max-deleted", "dry-run");

  private static final double MAX_DELETED = 0.5;

  private SyncOptions() {}

  /** Null unless the write is a sync. Any other write refuses these options. */
  static @Nullable Sync read(ConfigBlock block) {
    boolean isDryRun = block.optional().flag("dry-run").orElse(false);
    if (!Text.looseName(block.peek("mode").orElse("")).equals("sync")) {
      for (String key : KEYS) {
        if (block.has(key) && (isDryRun || !key.equals("dry-run"))) {
          throw block.invalid(
              key,
              "only mode = sync has that"
                  + (key.equals("dry-run") ? ", so nothing is written" : ""));
        }
      }
      return null;
    }
    block.require("mode");
    Sync.Missing missing =
        block.optional().choice("missing", Sync.Missing.class).orElse(Sync.Missing.DELETE);
    if (block.has("soft-delete") && missing != Sync.Missing.DELETE) {
      throw block.invalid(
          "missing", "soft-delete says what becomes of missing rows; give only one of them");
    }
    double[] share = {MAX_DELETED};
    block.decimal("max-deleted", given -> share[0] = given);
    if (!(share[0] >= 0 && share[0] <= 1)) {
      throw block.invalid("max-deleted", "it must be a share of the rows, from 0 to 1");
    }
    return new Sync(missing, block.optional().text("soft-delete").orElse(null), share[0], isDryRun);
  }

  /**
   * The options of a dry run, without those that would have a table made or altered, or a version
   * entered in the ledger.
   */
  static Map<String, String> harmless(Map<String, String> options) {
    Map<String, String> kept = new HashMap<>(options);
    kept.entrySet()
        .removeIf(
            option -> {
              String name = option.getKey().toLowerCase(Locale.ROOT);
              return Set.of("create-table", "mergeschema", "txnappid", "txnversion", "guarantee")
                      .contains(name)
                  || (name.equals("unknown-fields")
                      && Text.looseName(option.getValue()).equals("addcolumn"));
            });
    kept.put("create-table", "false");
    return kept;
  }
}
