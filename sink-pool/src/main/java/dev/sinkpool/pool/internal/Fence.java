package dev.sinkpool.pool.internal;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.binding.SinkLedger;

/**
 * Lets the records of a span be committed once.
 *
 * <p>It reads what the ledger holds, so that the lease can leave those positions out. Before the
 * commit it locks the entry and looks again: if a twin got in between, this transaction is given
 * up, and its retry finds nothing left to do. Locking late lets the spans of one shard be written
 * side by side.
 */
final class Fence {
  private final Ledger ledger;
  private final String scope;
  private final Span span;
  private final Ranges alreadyCommitted;
  private final long end;
  private boolean claimed;

  Fence(Ledger ledger, String sink, Span span) {
    this.ledger = ledger;
    this.scope = SinkLedger.scope(sink, span.stream());
    this.span = span;
    Ranges committed = Ranges.parse(ledger.read(scope, span.shard()));
    this.alreadyCommitted = committed.within(span.from(), span.until());
    this.end = committed.ranges().stream().mapToLong(Ranges.Range::until).max().orElse(0);
  }

  boolean covers(long position) {
    if (position < span.from() || position >= span.until()) {
      throw new FatalException(
          "a record has the position " + position + ", outside its partition's " + span);
    }
    return alreadyCommitted.contains(position);
  }

  boolean coversAll() {
    return alreadyCommitted.equals(Ranges.NONE.with(span.from(), span.until()));
  }

  /** Whether the ledger holds positions after the span. */
  boolean isOvertaken() {
    return end > span.until();
  }

  /** Whether any of the span was skipped. A span from 0 stands for a batch and all before it. */
  boolean coversAny() {
    return span.from() == 0 ? coversAll() : !alreadyCommitted.ranges().isEmpty();
  }

  /** What was skipped, in words. */
  String skipped() {
    return alreadyCommitted + " of " + span.shard() + " in " + span.stream();
  }

  /** Adds the span to the ledger, in the open transaction. */
  void claim() {
    if (claimed || coversAll()) {
      return;
    }
    Ranges latest = ledger.lock(scope, span.shard()).map(Ranges::parse).orElse(null);
    if (latest == null || !latest.within(span.from(), span.until()).equals(alreadyCommitted)) {
      throw new TransientException(
          "another writer committed " + span.shard() + " from " + span.from() + " first");
    }
    ledger.write(scope, span.shard(), latest.with(span.from(), span.until()).toString());
    claimed = true;
  }
}
