package dev.sinkpool.pool.connections;

import dev.sinkpool.api.TransientException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets borrowers take turns once a server has refused a connection for being full. Until then, each
 * gets its turn at once.
 */
final class Turns {
  private static final Logger log = LoggerFactory.getLogger(Turns.class);

  /** How long a server that is full is left alone. */
  private static final Duration NEXT_TRY = Duration.ofSeconds(2);

  private final IntSupplier idle;

  /** A thread for each connection that is lent or being opened. */
  private final List<Thread> holders = new ArrayList<>();

  private final Deque<Thread> queue = new ArrayDeque<>();

  /** Set while the server is taken to be full. */
  private @Nullable Full full;

  private boolean hasWarned;

  /**
   * The server's last refusal.
   *
   * @param ceiling the number of connections that there were
   */
  private record Full(TransientException refusal, int ceiling, long nextTryNanos) {}

  /** {@code idle} counts the connections that nobody holds. */
  Turns(IntSupplier idle) {
    this.idle = idle;
  }

  /** Waits for this thread's turn. {@link #end} or {@link #refused} must follow. */
  synchronized void await(boolean wasRefused, BorrowWait wait) {
    Thread borrower = Thread.currentThread();
    // Others may be waiting for the connection that it holds, as a task with dead letters does.
    if (holders.contains(borrower)) {
      queue.addFirst(borrower);
    } else {
      queue.addLast(borrower);
    }
    try {
      wait.until(slice -> isTurnOf(borrower, wasRefused, wait) || pause());
      holders.add(borrower);
    } finally {
      queue.remove(borrower);
      notifyAll();
    }
  }

  private boolean isTurnOf(Thread borrower, boolean wasRefused, BorrowWait wait) {
    boolean isNext = borrower.equals(queue.peek());
    if (full == null) {
      return isNext;
    }
    if (wasRefused && full.ceiling() == 0) {
      throw failure(full, "");
    }
    if (isNext && holders.size() < Math.max(1, full.ceiling())) {
      return true;
    }
    if (isNext && System.nanoTime() - full.nextTryNanos() >= 0) {
      full = new Full(full.refusal(), full.ceiling(), System.nanoTime() + NEXT_TRY.toNanos());
      return true;
    }
    if (isNext && holders.contains(borrower) && queue.containsAll(holders)) {
      throw failure(full, "; each task that has a connection is waiting for a second one");
    }
    if (wait.isOverdue()) {
      throw failure(full, "; none came free within pool.borrow-timeout");
    }
    return false;
  }

  @SuppressWarnings("WaitNotInLoop") // BorrowWait has the loop.
  private boolean pause() throws InterruptedException {
    wait(Waiting.SLICE.toMillis());
    return false;
  }

  private static TransientException failure(Full full, String outcome) {
    return full.refusal().reworded(full.refusal().getMessage() + outcome, full.refusal());
  }

  synchronized boolean isServerFull() {
    return full != null;
  }

  /** Notes that the server has given this thread a new connection. */
  synchronized void opened() {
    if (full != null && connections() > full.ceiling()) {
      full = null;
      notifyAll();
    }
  }

  /** Ends this thread's turn, since the server had no connection left for it. */
  synchronized void refused(TransientException refusal) {
    end(Thread.currentThread());
    full = new Full(refusal, connections(), System.nanoTime() + NEXT_TRY.toNanos());
    if (!hasWarned && full.ceiling() > 0) {
      hasWarned = true;
      log.warn("{}; tasks take turns on the connections that they have", refusal.getMessage());
    }
  }

  synchronized void end(Thread borrower) {
    holders.remove(borrower);
    notifyAll();
  }

  private int connections() {
    return holders.size() + idle.getAsInt();
  }
}
