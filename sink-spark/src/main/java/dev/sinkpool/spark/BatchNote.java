package dev.sinkpool.spark;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.internal.SinkLedger;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The ledger's note on the latest batch of a stream. It is written before any of the batch is, and
 * proves later whether a batch with the same number is a replay.
 */
record BatchNote(BatchIdentity batch, Spread spread) {
  private static final String KEY = PartitionWriter.WHOLE_BATCHES;

  /**
   * Notes the batch, and returns how to deal it out: as before if it is a replay. Returns nothing
   * if a batch job is overtaken by a later version.
   */
  static Optional<Spread> open(SinkLedger ledger, BatchIdentity batch, Spread wanted) {
    Map<String, List<Span>> committed = ledger.committed(batch.stream());
    long latest = committed.values().stream().mapToLong(SinkLedger::end).max().orElse(0) - 1;
    BatchNote last =
        Optional.ofNullable(ledger.notes(batch.stream()).get(KEY))
            .map(text -> parse(batch.stream(), text))
            .orElse(null);
    // A batch is noted only once the one before it is whole.
    long begun = last != null && latest == batch.id() ? Math.max(latest, last.batch.id()) : latest;
    if (begun > batch.id()) {
      if (batch.isOfQuery()) {
        throw ahead("it holds batch " + begun + ", and Spark is at batch " + batch.id());
      }
      return Optional.empty();
    }
    Spread spread = latest == batch.id() ? Spread.ONE_WRITER : wanted;
    if (last != null && last.batch.id() == batch.id()) {
      spread = last.spread;
      if (latest == batch.id()) {
        last.requireReplayedBy(batch);
      }
    } else if (last != null && last.batch.id() == latest && !last.isWhole(committed)) {
      throw new FatalException(
          "batch "
              + latest
              + " of "
              + batch.stream()
              + " is half written; write it again before batch "
              + batch.id());
    }
    ledger.note(batch.stream(), KEY, new BatchNote(batch, spread).text());
    return Optional.of(spread);
  }

  private void requireReplayedBy(BatchIdentity other) {
    if (!batch.content().equals(other.content())) {
      throw ahead("its batch " + batch.id() + " was planned with other input than Spark's");
    }
    if (batch.isOfQuery() && batch.run().equals(other.run())) {
      throw new FatalException(
          "it was given batch "
              + batch.id()
              + " a second time, and would take these rows for a replay."
              + " For a second write in one foreachBatch, use a sink with another name");
    }
  }

  private boolean isWhole(Map<String, List<Span>> committed) {
    return spread.shards().stream()
        .allMatch(shard -> SinkLedger.end(committed.getOrDefault(shard, List.of())) > batch.id());
  }

  private static FatalException ahead(String how) {
    return new FatalException(
        "the ledger is ahead of the query's checkpoint, which must be an older copy: "
            + how
            + ". Put the newest checkpoint back; or give the sink another name, which writes again all that came after this copy");
  }

  private String text() {
    return batch.id()
        + " "
        + batch.content()
        + " "
        + batch.run()
        + " "
        + String.join(" ", spread.words());
  }

  private static BatchNote parse(String stream, String text) {
    List<String> words = List.of(text.split(" "));
    return new BatchNote(
        new BatchIdentity(stream, Long.parseLong(words.get(0)), words.get(1), words.get(2)),
        Spread.of(words.subList(3, words.size())));
  }
}
