package dev.sinkpool.spark.internal.batches;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.pool.commits.BatchHistory;
import dev.sinkpool.pool.commits.SinkLedger;
import dev.sinkpool.spark.internal.rows.Spread;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Decides from the ledger what is left to write of a batch, and notes that the batch has begun. */
public final class BatchOpening {
  /** The note on the generation of the table that the stream's positions are of. */
  private static final String TABLE = "table";

  private final SinkLedger ledger;
  private final BatchIdentity batch;
  private final Map<String, String> notes;
  private final Map<String, Long> latestOfShard = new HashMap<>();
  private @Nullable BatchNote last;

  /** What becomes of a batch. */
  public sealed interface Verdict {}

  /** The batch is written already. */
  record Skip() implements Verdict {}

  /** A job's version is written already, and yet the table has no rows. */
  public record Emptied() implements Verdict {}

  /**
   * The batch is written, as far as it is not yet.
   *
   * @param committed by the number of each bucket that is committed, the ledger's note on it
   */
  public record Write(Spread spread, Map<Integer, String> committed) implements Verdict {}

  public BatchOpening(SinkLedger ledger, BatchIdentity batch) {
    this.ledger = ledger;
    this.batch = batch;
    ledger
        .committed(batch.stream())
        .forEach((shard, ranges) -> latestOfShard.put(shard, ranges.end() - 1));
    this.notes = ledger.notes(batch.stream());
    String note = notes.get(BatchNote.KEY);
    this.last = note == null ? null : BatchNote.parse(batch.stream(), note);
  }

  /** Throws, with a way on, if the batch can be neither written nor skipped safely. */
  public Verdict decide(Spread wanted, @Nullable Load load) {
    forgetDroppedTable(load != null && load.replacesAll());
    if (!batch.isWithinQuery() && hasWrittenRows() && ledger.isTargetEmpty()) {
      // Statements may have moved the rows on, and must not run twice.
      if (load == null || load.showsRepeat(true)) {
        return new Emptied();
      }
      forget();
    }
    long latest = latest();
    BatchNote noted = last;
    if (latest > batch.id()
        || (latest == batch.id() && noted != null && noted.batch().id() > latest)) {
      return overtaken(latest); // A batch is noted only once the one before it is whole.
    }
    boolean isHalfWritten =
        noted != null
            && noted.batch().id() == latest
            && committed(noted).size() < noted.spread().buckets();
    if (noted != null && isHalfWritten) {
      return resumed(noted, load != null);
    }
    if (latest == batch.id()) {
      return replayed();
    }
    if (batch.isOfJob()) {
      history().enter(latest);
    }
    return begin(wanted, Map.of());
  }

  private long latest() {
    return latestOfShard.values().stream().max(Long::compare).orElse(-1L);
  }

  private BatchHistory history() {
    return new BatchHistory(ledger, batch.stream());
  }

  /** Whether the ledger holds this batch, or a bucket of it that had rows. */
  private boolean hasWrittenRows() {
    if (last != null && last.batch().id() == batch.id() && last.spread().buckets() > 1) {
      return BucketKeys.totals(batch.id(), committed(last).values()).written() > 0;
    }
    return batch.id() == latest() || (batch.id() < latest() && history().has(batch.id()));
  }

  private void forget() {
    latestOfShard.keySet().forEach(shard -> ledger.reset(batch.stream(), shard));
    latestOfShard.clear();
    last = null;
  }

  private void forgetDroppedTable(boolean replaces) {
    String generation = ledger.generation();
    if (generation.equals(notes.getOrDefault(TABLE, ""))) {
      return;
    }
    boolean isRestart =
        batch.isWithinQuery() && (last == null || !batch.isOfSameRunAs(last.batch()));
    if (isRestart && !replaces && batch.id() > 0 && !latestOfShard.isEmpty()) {
      throw new FatalException(
          "the table has been dropped and made anew, or on MySQL altered while it was empty, so it lacks all that came before "
              + batch
              + ". To fill it from the start of the source, use a new checkpoint"
              + (batch.isOfJob() ? " and another txnAppId" : "")
              + "; to go on without the earlier rows, use "
              + batch.anotherName());
    }
    forget();
    ledger.note(batch.stream(), TABLE, generation);
  }

  private Verdict overtaken(long latest) {
    // One batch of a query may write several versions of a job, and replays them all.
    if (!batch.isOfJob() || (last != null && batch.hasOtherInputThan(last.batch()))) {
      throw ahead(
          "it holds "
              + batch.describe(last == null ? latest : Math.max(latest, last.batch().id()))
              + ", and this is "
              + batch);
    }
    requireNoSecondWrite();
    // Releases before 2.0 kept no history, so there a replay of the same input must do as proof.
    if (latestOfShard.containsValue(batch.id())
        || history().has(batch.id())
        || (batch.isWithinQuery() && !history().isKept())) {
      return new Skip();
    }
    throw new FatalException(
        "the later "
            + batch.describe(latest)
            + " is written, and the ledger does not show that "
            + batch
            + " was. If it was not, write its rows under a higher txnVersion or another txnAppId");
  }

  private Verdict replayed() {
    if (last != null && last.batch().id() == batch.id()) {
      requireSameInput(last);
      requireNoSecondWrite();
    }
    Spread spread =
        last != null && last.batch().id() == batch.id() ? last.spread() : Spread.ONE_WRITER;
    ledger.note(batch.stream(), BatchNote.KEY, new BatchNote(batch, spread).text());
    return new Skip();
  }

  private Verdict resumed(BatchNote noted, boolean isLoad) {
    if (noted.batch().id() != batch.id()) {
      throw new FatalException(
          noted.batch() + " is half written; let it finish, or write it again, before " + batch);
    }
    requireSameInput(noted);
    if (isLoad) {
      throw new FatalException(
          batch
              + " is half written as an append, and cannot become an overwrite or atomic; finish it as it was begun, or write under "
              + batch.anotherName());
    }
    return begin(noted.spread(), committed(noted));
  }

  private Verdict begin(Spread spread, Map<Integer, String> committed) {
    ledger.note(batch.stream(), BatchNote.KEY, new BatchNote(batch, spread).text());
    if (spread.buckets() > 1) {
      spread.shards().stream()
          .filter(shard -> !notes.containsKey(shard))
          .forEach(shard -> ledger.note(batch.stream(), shard, BucketKeys.NOT_NOTED));
    }
    return new Write(spread, committed);
  }

  private Map<Integer, String> committed(BatchNote noted) {
    List<String> shards = noted.spread().shards();
    return IntStream.range(0, shards.size())
        .boxed()
        .filter(bucket -> latestOfShard.getOrDefault(shards.get(bucket), -1L) >= noted.batch().id())
        .collect(
            Collectors.toMap(
                bucket -> bucket,
                bucket -> notes.getOrDefault(shards.get(bucket), BucketKeys.NOT_NOTED)));
  }

  private void requireSameInput(BatchNote noted) {
    if (batch.hasOtherInputThan(noted.batch())) {
      throw ahead("its " + batch + " was planned with other input than Spark's");
    }
  }

  private void requireNoSecondWrite() {
    if (batch.isStored()) {
      throw new FatalException(
          "Spark keeps the options of a view from when it was made, and gives "
              + batch
              + " to every write into it, which would take these rows for a replay. Write each version with save(), or through a view of its own");
    }
    if (last != null && batch.isOfSameRunAs(last.batch())) {
      throw new FatalException(
          "it was given "
              + batch
              + " a second time, and would take these rows for a replay."
              + " For a second write in one foreachBatch, use "
              + (batch.isOfJob() ? "another txnAppId" : "a sink with another name"));
    }
  }

  private FatalException ahead(String how) {
    return new FatalException(
        "the ledger is ahead of the query's checkpoint, which must be "
            + (batch.isOfJob()
                ? "new or an older copy, unless another job has the same txnAppId or txnVersion does not rise with each batch: "
                : "an older copy: ")
            + how
            + ". Put the newest checkpoint back; or use "
            + batch.anotherName()
            + ", which writes again all that this checkpoint lacks");
  }
}
