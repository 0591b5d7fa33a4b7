package dev.sinkpool.pool;

import dev.sinkpool.pool.connections.Loan;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** What the leases of one sink have learnt in this JVM, for those that follow. */
final class SinkMemory {
  /** Set once its records prove to reuse an object. */
  volatile boolean flushesEachRecord;

  /** What its timeouts have taught. */
  volatile @Nullable FlushLimit flushLimit;

  /** Set once the log has told that transactions are paced only as a whole. */
  final AtomicBoolean hasWarnedOfBursts = new AtomicBoolean();

  static SinkMemory of(Loan<?> loan) {
    return loan.memo(SinkMemory.class, SinkMemory::new);
  }
}
