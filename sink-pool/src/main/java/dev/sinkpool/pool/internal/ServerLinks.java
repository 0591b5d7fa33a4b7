package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Host;
import dev.sinkpool.api.support.SharedClients;
import dev.sinkpool.pool.binding.Rewording;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The links of this JVM to one server, for all sinks. A slot takes an idle link that suits it, or
 * else closes one that does not, before it opens another. So there are no more links than have been
 * in use at once. When the server has none left, slots take turns.
 */
final class ServerLinks {
  private static final Logger log = LoggerFactory.getLogger(ServerLinks.class);
  private static final SharedClients<String, ServerLinks> BY_SERVER =
      new SharedClients<>(key -> new ServerLinks(), links -> {});

  /** How long a server that is full is left alone. */
  private static final Duration NEXT_TRY = Duration.ofSeconds(2);

  /** So many kinds of session, and one more, can alternate without closing each other's links. */
  private static final int MOST_DISPLACED = 4;

  /** By the slot that used each last, with the longest idle first. */
  private final Map<Slot<?>, Link> idle = new LinkedHashMap<>();

  /** The slots that have a link or are opening one, and their borrowers. */
  private final Map<Slot<?>, Thread> busy = new HashMap<>();

  private final Deque<Thread> queue = new ArrayDeque<>();

  /**
   * The kinds of session that have lately lost a link to another. One that comes back, as a
   * stream's sink does with each batch, gets links of its own.
   */
  private final Set<String> displaced = new LinkedHashSet<>();

  /** Set while the server is taken to be full. */
  private @Nullable Full full;

  private boolean hasWarned;

  /**
   * The server's last refusal.
   *
   * @param ceiling the number of links that there were
   */
  private record Full(TransientException refusal, int ceiling, long nextTryNanos) {}

  static SharedClients.Share<ServerLinks> of(String serverKey) {
    return BY_SERVER.take(serverKey);
  }

  /** Gives a full server back what this application holds without need, in any of its JVMs. */
  static void closeIdleEverywhere(String serverKey) {
    new CloseIdle(serverKey).run();
    Host.CURRENT.runElsewhere(new CloseIdle(serverKey));
  }

  private record CloseIdle(String serverKey) implements Runnable, Serializable {
    @Override
    public void run() {
      try (var share = of(serverKey)) {
        share.client().removeAllIdle().forEach(link -> link.close(CloseReason.IDLE));
      }
    }
  }

  /**
   * Waits for the slot's turn. {@link #giveBack} or {@link #refused} must follow.
   *
   * @param wasRefused whether the server has just refused this slot
   * @return an idle link, which must be closed if it does not suit; or null, to open one
   */
  synchronized @Nullable Link take(Slot<?> slot, boolean wasRefused, long dueNanos)
      throws InterruptedException {
    Thread borrower = Thread.currentThread();
    // Others may be waiting for the link that it holds, as a task with dead letters does.
    boolean holdsAnother = busy.containsValue(borrower);
    if (holdsAnother) {
      queue.addFirst(borrower);
    } else {
      queue.addLast(borrower);
    }
    try {
      while (true) {
        if (wasRefused && full != null && full.ceiling() == 0) {
          throw failure("");
        }
        if (borrower.equals(queue.peek())) {
          Slot<?> donor = donorFor(slot);
          if (donor != null || mayOpen()) {
            busy.put(slot, borrower);
            return idle.remove(donor);
          }
          if (holdsAnother && queue.containsAll(busy.values())) {
            throw failure("; each task that has a connection is waiting for a second one");
          }
        }
        if (full != null && System.nanoTime() - dueNanos > 0) {
          throw failure("; none came free within pool.borrow-timeout");
        }
        Host.CURRENT.requireNotCancelled();
        wait(Waiting.SLICE.toMillis());
      }
    } finally {
      queue.remove(borrower);
      notifyAll();
    }
  }

  private SinkException failure(String outcome) {
    TransientException refusal = requireNonNull(full).refusal();
    return Rewording.like(refusal, refusal.getMessage() + outcome, refusal);
  }

  /** The slot whose idle link this one should get, if any. */
  private @Nullable Slot<?> donorFor(Slot<?> slot) {
    if (idle.containsKey(slot)) {
      return slot;
    }
    Keys keys = slot.keys();
    Slot<?> best = null;
    boolean bestKnows = false;
    for (Map.Entry<Slot<?>, Link> entry : idle.entrySet()) {
      Link link = entry.getValue();
      if (link.suits(keys) && (link.knows(keys) || !bestKnows)) {
        best = entry.getKey();
        bestKnows = link.knows(keys);
      }
    }
    boolean hasComeBack = displaced.contains(keys.session()) || displaced.contains(keys.pool());
    if (best != null || idle.isEmpty() || (hasComeBack && !isAtCeiling())) {
      return best;
    }
    Map.Entry<Slot<?>, Link> oldest = idle.entrySet().iterator().next();
    displaced.remove(oldest.getValue().kind());
    displaced.add(oldest.getValue().kind());
    if (displaced.size() > MOST_DISPLACED) {
      displaced.remove(displaced.iterator().next());
    }
    return oldest.getKey();
  }

  private boolean isAtCeiling() {
    return full != null && size() >= Math.max(1, full.ceiling());
  }

  private boolean mayOpen() {
    if (full == null || !isAtCeiling()) {
      return true;
    }
    if (System.nanoTime() - full.nextTryNanos() < 0) {
      return false;
    }
    full = new Full(full.refusal(), full.ceiling(), System.nanoTime() + NEXT_TRY.toNanos());
    return true;
  }

  private int size() {
    return idle.size() + busy.size();
  }

  /** Notes that the server has given a slot a new link. */
  synchronized void opened() {
    if (full != null && size() > full.ceiling()) {
      full = null;
      notifyAll();
    }
  }

  /** Notes that the server had no connection left for a slot. */
  synchronized void refused(Slot<?> slot, TransientException refusal) {
    giveBack(slot, null);
    full = new Full(refusal, size(), System.nanoTime() + NEXT_TRY.toNanos());
    if (!hasWarned && size() > 0) {
      hasWarned = true;
      log.warn("{}; tasks take turns on the connections that they have", refusal.getMessage());
    }
  }

  /** Ends a slot's turn, with its link if that is still open. */
  synchronized void giveBack(Slot<?> slot, @Nullable Link link) {
    busy.remove(slot);
    if (link != null) {
      idle.put(slot, link);
    }
    notifyAll();
  }

  /**
   * Takes out the link that a slot has left idle, if nobody has taken it and it passes the test.
   */
  synchronized Optional<Link> removeIdle(Slot<?> slot, Predicate<Link> test) {
    return Optional.ofNullable(idle.get(slot)).filter(test).map(link -> idle.remove(slot));
  }

  private synchronized List<Link> removeAllIdle() {
    List<Link> all = List.copyOf(idle.values());
    idle.clear();
    return all;
  }
}
