package dev.sinkpool.spark.internal.batches;

import dev.sinkpool.pool.commits.BatchHistory;
import dev.sinkpool.spark.internal.rows.Spread;
import java.io.Serializable;
import java.util.List;

/**
 * The ledger's note on the latest batch of a stream. It is written before any of the batch is, and
 * proves later whether a batch with the same number is a replay.
 */
public record BatchNote(BatchIdentity batch, Spread spread) implements Serializable {
  static final String KEY = BatchHistory.SHARD;

  String text() {
    return String.join(
        " ",
        String.valueOf(batch.id()),
        batch.content(),
        batch.run(),
        String.join(" ", spread.words()));
  }

  static BatchNote parse(String stream, String text) {
    List<String> words = List.of(text.split(" "));
    return new BatchNote(
        new BatchIdentity(stream, Long.parseLong(words.get(0)), words.get(1), words.get(2)),
        Spread.of(words.subList(3, words.size())));
  }
}
