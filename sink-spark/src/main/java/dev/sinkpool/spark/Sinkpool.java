package dev.sinkpool.spark;

import dev.sinkpool.spark.internal.source.Calls;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SaveMode;

/**
 * Writes through the data source, and returns the counts. The options are those of
 * docs/data-source.md.
 *
 * <pre>{@code
 * WriteResult result = Sinkpool.write(orders, Map.of("url", url, "dbtable", "orders", "mode", "sync"));
 *
 * Map<String, WriteResult> results = Sinkpool.transaction(Map.of("url", url, "mode", "sync"), tx -> {
 *   tx.write(lines, Map.of("dbtable", "order_lines"));
 *   tx.write(orders, Map.of("dbtable", "orders"));
 * });
 * }</pre>
 */
public final class Sinkpool {
  private static final String FORMAT = "sinkpool";

  private Sinkpool() {}

  /** Writes under the save mode {@code append}. */
  public static WriteResult write(Dataset<?> rows, Map<String, String> options) {
    return write(rows, SaveMode.Append, options);
  }

  public static WriteResult write(Dataset<?> rows, SaveMode mode, Map<String, String> options) {
    return call(List.of(new Write(rows, mode, options)), Map.of()).get(0);
  }

  /**
   * Does the writes that the block asks for, once it has ended, in one transaction and in the order
   * that their foreign keys need. If the block throws, nothing is written.
   *
   * @param options those that all writes share
   * @return the result of each write, by its {@code dbtable}
   */
  public static Map<String, WriteResult> transaction(
      Map<String, String> options, Consumer<Transaction> block) {
    var transaction = new Transaction(options);
    try {
      block.accept(transaction);
    } finally {
      transaction.hasEnded = true;
    }
    List<Write> writes = List.copyOf(transaction.writes.values());
    Iterator<WriteResult> results =
        call(writes, Map.of(Calls.WRITES, String.valueOf(writes.size()))).iterator();
    Map<String, WriteResult> byTable = new LinkedHashMap<>();
    transaction.writes.keySet().forEach(table -> byTable.put(table, results.next()));
    return byTable;
  }

  /** Collects the writes of one transaction. It is not thread-safe. */
  public static final class Transaction {
    private final Map<String, String> shared;
    private final Map<String, Write> writes = new LinkedHashMap<>();
    private boolean hasEnded;

    private Transaction(Map<String, String> shared) {
      this.shared = shared;
    }

    /**
     * Adds a write under the save mode {@code append}. Its options win over those of the
     * transaction.
     */
    public void write(Dataset<?> rows, Map<String, String> options) {
      write(rows, SaveMode.Append, options);
    }

    public void write(Dataset<?> rows, SaveMode mode, Map<String, String> options) {
      if (hasEnded) {
        throw new IllegalStateException("the transaction has ended; write within its block");
      }
      Map<String, String> all = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      all.putAll(shared);
      all.putAll(options);
      String table = all.getOrDefault("dbtable", all.get("table"));
      if (table == null) {
        throw new IllegalArgumentException("a write in a transaction needs the option dbtable");
      }
      if (writes.putIfAbsent(table, new Write(rows, mode, all)) != null) {
        throw new IllegalArgumentException(
            "the transaction writes " + table + " twice; unite the two DataFrames");
      }
    }
  }

  private record Write(Dataset<?> rows, SaveMode mode, Map<String, String> options) {}

  /** See {@link Calls}. */
  private static List<WriteResult> call(List<Write> writes, Map<String, String> more) {
    if (writes.isEmpty()) {
      return List.of();
    }
    String id = UUID.randomUUID().toString();
    for (Write write : writes) {
      write
          .rows()
          .write()
          .format(FORMAT)
          .mode(write.mode())
          .options(write.options())
          .options(more)
          .option(Calls.ID, id)
          .save();
    }
    return writes
        .get(0)
        .rows()
        .sparkSession()
        .read()
        .format(FORMAT)
        .option(Calls.ID, id)
        .load()
        .collectAsList()
        .stream()
        .map(
            row ->
                new WriteResult(
                    row.getLong(0),
                    row.getLong(1),
                    row.getAs(2),
                    row.getAs(3),
                    row.getAs(4),
                    row.getAs(5)))
        .toList();
  }
}
