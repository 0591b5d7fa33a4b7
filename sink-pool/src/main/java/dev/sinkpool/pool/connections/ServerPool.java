package dev.sinkpool.pool.connections;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.SharedClients;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.meters.CloseReason;
import java.util.LinkedHashSet;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.commons.pool2.BaseKeyedPooledObjectFactory;
import org.apache.commons.pool2.PooledObject;
import org.apache.commons.pool2.impl.DefaultPooledObject;
import org.apache.commons.pool2.impl.GenericKeyedObjectPool;
import org.apache.commons.pool2.impl.GenericKeyedObjectPoolConfig;
import org.jspecify.annotations.Nullable;

/**
 * The connections of this JVM to one server, for all sinks. commons-pool2 holds them by login,
 * validates them on each borrow, and evicts them. Before one is opened, an idle one of another
 * login is closed, so there are no more than have been in use at once.
 */
final class ServerPool {
  private static final SharedClients<String, ServerPool> BY_SERVER =
      new SharedClients<>(server -> new ServerPool(), pool -> pool.sessions.close());

  /** So many logins, and one more, can alternate without closing each other's sessions. */
  private static final int MOST_DISPLACED = 4;

  private final GenericKeyedObjectPool<SessionKey, PooledSession> sessions;
  private final Turns turns = new Turns(this::idle);

  /**
   * A borrower would otherwise pass over a session that is being evicted, and open one too many.
   */
  private final ReadWriteLock eviction = new ReentrantReadWriteLock();

  /**
   * The logins that have lately lost a session to another. One that comes back, as a stream's sink
   * does with each batch, gets sessions of its own.
   */
  private final Set<String> displaced = new LinkedHashSet<>();

  /** Why this thread has commons-pool2 close idle sessions, which does not pass that on. */
  private static final ThreadLocal<CloseReason> CLEARING = new ThreadLocal<>();

  private ServerPool() {
    var config = new GenericKeyedObjectPoolConfig<PooledSession>();
    config.setMaxTotalPerKey(-1);
    config.setMaxIdlePerKey(-1);
    config.setBlockWhenExhausted(false);
    config.setJmxEnabled(false);
    config.setTestOnBorrow(true);
    config.setNumTestsPerEvictionRun(-1);
    config.setEvictionPolicy(
        (unused, idle, count) -> idle.getObject().hasExpired(idle.getIdleDuration()));
    sessions = new GenericKeyedObjectPool<>(new Lifecycle(), config);
  }

  static SharedClients.Share<ServerPool> of(String server) {
    return BY_SERVER.take(server);
  }

  /** While the server has no connection left, this waits for a turn on those that there are. */
  PooledSession borrow(PoolSpec<?> sink, String application, BorrowWait wait) {
    for (boolean wasRefused = false; ; wasRefused = true) {
      turns.await(wasRefused, wait);
      try {
        PooledSession session = take(sink, application);
        session.borrower = Thread.currentThread();
        return session;
      } catch (RuntimeException | Error e) {
        if (!(e instanceof TransientException full
            && full.reason() == SinkException.Reason.SERVER_FULL)) {
          turns.end(Thread.currentThread());
          throw e;
        }
        turns.refused(full);
      }
    }
  }

  private PooledSession take(PoolSpec<?> sink, String application) {
    eviction.readLock().lock();
    try {
      PooledSession own = takeOwn(sink);
      return own != null
          ? own
          : sessions.borrowObject(
              new SessionKey(sink.login(), sink, () -> open(sink, application)));
    } catch (RuntimeException e) {
      throw sessions.isClosed()
          ? new TransientException("its pool was closed during the wait for a connection", e)
          : e;
    } catch (Exception e) {
      throw new FatalException("no connection could be opened: " + Text.reason(e), e);
    } finally {
      eviction.readLock().unlock();
    }
  }

  /** An idle session that serves this sink alone, if there is one. */
  private @Nullable PooledSession takeOwn(PoolSpec<?> sink) throws Exception {
    var key =
        new SessionKey(
            sink.id(),
            sink,
            () -> {
              throw new NoSuchElementException();
            });
    try {
      return sink.id().equals(sink.login()) || sessions.getNumIdle(key) == 0
          ? null
          : sessions.borrowObject(key);
    } catch (NoSuchElementException takenOrBroken) {
      return null;
    }
  }

  private PooledSession open(PoolSpec<?> sink, String application) {
    if (turns.isServerFull() || !hasComeBack(sink)) {
      sessions.clearOldest();
    }
    PooledSession session = new PooledSession(sink, application);
    turns.opened();
    return session;
  }

  /**
   * Keeps a session for the next borrower; or, with a reason, closes it.
   *
   * @param owner the only sink that it may serve from now on, if there is one
   */
  void giveBack(PooledSession session, @Nullable CloseReason reason, @Nullable PoolSpec<?> owner) {
    Thread borrower = session.borrower;
    SessionKey key = requireNonNull(session.key);
    try {
      if (reason != null) {
        session.closeReason = reason;
        sessions.invalidateObject(key, session);
      } else if (owner == null || owner.id().equals(key.id())) {
        sessions.returnObject(key, session);
      } else {
        move(session, key, new SessionKey(owner.id(), owner, () -> session));
      }
    } catch (Exception e) {
      throw new IllegalStateException("the pool does not take a connection back", e);
    } finally {
      turns.end(borrower);
    }
  }

  private void move(PooledSession session, SessionKey from, SessionKey to) throws Exception {
    session.key = null;
    sessions.invalidateObject(from, session);
    try {
      sessions.addObject(to);
    } catch (IllegalStateException poolIsClosed) {
      session.close(CloseReason.SHUTDOWN);
    }
  }

  int idle() {
    return sessions.getNumIdle();
  }

  /** Closes the sessions that have been idle for too long, or have got too old. */
  void evict() throws Exception {
    if (!sessions.isClosed() && eviction.writeLock().tryLock()) {
      try {
        sessions.evict();
      } finally {
        eviction.writeLock().unlock();
      }
    }
  }

  void closeIdle(CloseReason reason) {
    CLEARING.set(reason);
    try {
      sessions.clear();
    } finally {
      CLEARING.remove();
    }
  }

  private synchronized boolean hasComeBack(PoolSpec<?> sink) {
    return displaced.contains(sink.login()) || displaced.contains(sink.id());
  }

  private synchronized void noteDisplaced(SessionKey key) {
    displaced.remove(key.id());
    displaced.add(key.id());
    if (displaced.size() > MOST_DISPLACED) {
      displaced.remove(displaced.iterator().next());
    }
  }

  private final class Lifecycle extends BaseKeyedPooledObjectFactory<SessionKey, PooledSession> {
    @Override
    public PooledSession create(SessionKey key) {
      PooledSession session = key.source().get();
      session.key = key;
      return session;
    }

    @Override
    public PooledObject<PooledSession> wrap(PooledSession session) {
      return new DefaultPooledObject<>(session);
    }

    @Override
    public boolean validateObject(SessionKey key, PooledObject<PooledSession> pooled) {
      return pooled.getObject().isFitFor(key.borrower());
    }

    @Override
    public void destroyObject(SessionKey key, PooledObject<PooledSession> pooled) {
      PooledSession session = pooled.getObject();
      if (session.key == null) {
        return;
      }
      CloseReason reason = session.closeReason != null ? session.closeReason : CLEARING.get();
      if (reason == null) {
        noteDisplaced(key);
      }
      session.close(requireNonNullElse(reason, CloseReason.IDLE));
    }
  }
}
