package dev.sinkpool.jdbc;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;

/** A seeded sequence of records for an {@link AnyTable}, and the settings to write it with. */
record AnyChanges(
    Mode mode,
    boolean deletions,
    boolean bulk,
    int flushRecords,
    List<Map<String, Object>> records) {

  enum Mode {
    INSERT,
    INSERT_OR_IGNORE,
    UPSERT,
    IF_NEWER,
    DELETE
  }

  static AnyChanges of(AnyTable table, Random random) {
    Mode mode =
        List.of(
                Mode.INSERT,
                Mode.INSERT,
                Mode.INSERT_OR_IGNORE,
                Mode.UPSERT,
                Mode.UPSERT,
                Mode.UPSERT,
                Mode.IF_NEWER,
                Mode.DELETE)
            .get(random.nextInt(8));
    boolean deletions = mode != Mode.DELETE && random.nextInt(3) == 0;
    // Some are long enough for the paths that only large flushes take.
    int count = random.nextInt(60) == 0 ? 600 : 1 + random.nextInt(50);
    int keys = count > 50 ? 900_000 : List.of(4, 12, 100, 9_000).get(random.nextInt(4));
    double absent = count > 50 ? 0 : List.of(0.0, 0.1, 0.5).get(random.nextInt(3));
    double bad = count > 50 ? 0.001 : List.of(0.0, 0.0, 0.05).get(random.nextInt(3));
    List<Map<String, Object>> records = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int k = random.nextInt(keys);
      Map<String, Object> record = new LinkedHashMap<>();
      record.put("u", random.nextInt(4) == 0 ? null : random.nextInt(keys * 2));
      record.put(
          "name", random.nextDouble() >= bad ? "n" + i : random.nextBoolean() ? null : "too long");
      record.put("n", random.nextDouble() >= bad ? 20 + i : random.nextBoolean() ? -1 : 13);
      record.put(
          "parent", random.nextInt(3) > 0 || count > 50 ? null : random.nextInt(Math.min(keys, 6)));
      record.put("ref", random.nextDouble() >= bad ? random.nextInt(4) : 9);
      record.keySet().removeIf(field -> random.nextDouble() < absent);
      record.put(
          "k",
          table.hasTextKey() ? (random.nextInt(4) == 0 ? "K" : "k") + Integer.toString(k, 36) : k);
      record.put("part", table.key() == AnyTable.Key.COMPOSITE ? random.nextInt(2) : 0);
      record.put("ver", random.nextInt(8));
      if (deletions) {
        record.put("gone", random.nextInt(3) == 0);
      }
      if (table.completesKey()
          && mode != Mode.DELETE
          && !Objects.equals(record.get("gone"), true)) {
        Object part = record.remove(table.key() == AnyTable.Key.COMPUTED ? "k" : "part");
        if (table.key() == AnyTable.Key.COMPUTED) {
          record.put("src", part);
        }
      }
      records.add(record);
    }
    return new AnyChanges(
        mode,
        deletions,
        random.nextInt(6) > 0,
        List.of(1, 3, 17, 20_000, 20_000, 20_000).get(random.nextInt(6)),
        records);
  }

  /**
   * The settings as keys of a configuration, since only those can give a key to an insert with
   * deletions.
   */
  Map<String, Object> settings(AnyTable table) {
    Map<String, Object> settings =
        new HashMap<>(
            Map.of("bulk", bulk, "mode", mode == Mode.IF_NEWER ? "upsert-if-newer" : mode.name()));
    if (mode != Mode.INSERT || deletions) {
      settings.put("key", table.keyColumns());
    }
    if (mode == Mode.IF_NEWER) {
      settings.put("version", "ver");
    }
    if (deletions) {
      settings.put("delete-when.field", "gone");
    }
    return settings;
  }
}
