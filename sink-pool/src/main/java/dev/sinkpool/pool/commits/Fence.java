package dev.sinkpool.pool.commits;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.meters.SinkMeters;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets a range of positions in a shard be committed once.
 *
 * <p>It reads what the ledger holds, so that the lease can leave those positions out. Before the
 * commit it locks the entry and looks again: if a twin got in between, this transaction is given
 * up, and its retry finds nothing left to do. Locking late lets the ranges of one shard be written
 * side by side.
 */
public final class Fence implements CommitGuard {
  private static final Logger log = LoggerFactory.getLogger(Fence.class);

  private final Ledger ledger;
  private final String sink;
  private final String stream;
  private final String shard;
  private final Ranges.Range range;
  private final Ranges alreadyCommitted;
  private final long end;
  private boolean claimed;

  public Fence(Ledger ledger, String sink, String stream, String shard, Ranges.Range range) {
    this.ledger = ledger;
    this.sink = sink;
    this.stream = stream;
    this.shard = shard;
    this.range = range;
    Ranges committed = Ranges.parse(ledger.read(SinkLedger.scope(sink, stream), shard));
    this.alreadyCommitted = committed.within(range);
    this.end = committed.end();
  }

  @Override
  public boolean covers(long position) {
    if (position < range.from() || position >= range.until()) {
      throw new FatalException(
          "a record has the position "
              + position
              + ", outside its partition's span "
              + range
              + " of "
              + shard);
    }
    return alreadyCommitted.contains(position);
  }

  /** Whether all of the range is committed already. */
  public boolean isReplay() {
    return alreadyCommitted.equals(Ranges.NONE.with(range.from(), range.until()));
  }

  /** Whether the ledger holds positions after the range. */
  public boolean isOvertaken() {
    return end > range.until();
  }

  /** Adds the range to the ledger, in the open transaction. */
  @Override
  public void requireFirst() {
    if (claimed || isReplay()) {
      return;
    }
    String scope = SinkLedger.scope(sink, stream);
    Ranges latest = ledger.lock(scope, shard).map(Ranges::parse).orElse(null);
    if (latest == null || !latest.within(range).equals(alreadyCommitted)) {
      throw new TransientException(
          "another writer committed " + shard + " from " + range.from() + " first");
    }
    ledger.write(scope, shard, latest.with(range.from(), range.until()).toString());
    claimed = true;
  }

  /**
   * The same, with some work on the ledger's notes. A replay does none. It follows the last flush.
   */
  public void claim(Consumer<SinkLedger> noting) {
    requireFirst();
    if (claimed) {
      noting.accept(new SinkLedger(ledger, sink));
    }
  }

  @Override
  public void lock() {
    requireFirst();
  }

  @Override
  public void commit(Counts counts, Runnable commit) {
    commit.run();
    // A range from 0 stands for a batch and all before it.
    if (range.from() == 0 ? isReplay() : !alreadyCommitted.isEmpty()) {
      SinkMeters.of(sink).replaysSkipped.increment();
      log.info(
          "sink {} has {} of {} in {} already, so it is skipped",
          sink,
          alreadyCommitted,
          shard,
          stream);
    }
  }
}
