package dev.sinkpool.pool;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.database.SessionConnection;
import dev.sinkpool.api.database.SessionFactory;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** A server with few sessions, which notes each way in which a pool could misuse them. */
final class FakeServer {
  private static final Map<String, FakeServer> BY_NAME = new ConcurrentHashMap<>();

  final AtomicInteger open = new AtomicInteger();
  final AtomicInteger mostOpen = new AtomicInteger();
  final AtomicInteger opened = new AtomicInteger();
  final AtomicInteger committed = new AtomicInteger();
  final List<String> misuses = new CopyOnWriteArrayList<>();
  private final String name = UUID.randomUUID().toString();
  private final int limit;

  FakeServer(int limit) {
    this.limit = limit;
    BY_NAME.put(name, this);
  }

  /** Its record {@code "break"} ends the session. */
  SessionFactory<String> login(String user) {
    return new Login(name, user);
  }

  private synchronized Session connect(String user) {
    if (open.get() >= limit) {
      throw new TransientException(
          "too many connections", null, Duration.ZERO, SinkException.Reason.SERVER_FULL);
    }
    mostOpen.accumulateAndGet(open.incrementAndGet(), Math::max);
    opened.incrementAndGet();
    return new Session(user);
  }

  private record Login(String name, String login) implements SessionFactory<String> {
    @Override
    public Optional<String> address() {
      return Optional.of(name);
    }

    @Override
    public Session open() {
      return BY_NAME.get(name).connect(login);
    }

    @Override
    public Session openFor(String application, String sink) {
      return open();
    }

    @Override
    public Session openBeside(Connection<?> other) {
      Session session = (Session) other;
      session.require(session.user.equals(login), "given to another user");
      return session;
    }
  }

  private final class Session implements SessionConnection<String> {
    private final String user;
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile Thread borrower;
    private int uncommitted;

    Session(String user) {
      this.user = user;
    }

    void require(boolean condition, String misuse) {
      if (!condition) {
        misuses.add("a session was " + misuse);
      }
    }

    @Override
    public void serve(String application, String sink, boolean outlivesBadRecords) {
      require(uncommitted == 0, "lent with uncommitted records");
      borrower = Thread.currentThread();
    }

    @Override
    public boolean hasRunUsersCode() {
      return false;
    }

    @Override
    public Locks locks() {
      return Locks.NONE;
    }

    @Override
    public void send(String record) {
      require(!closed.get() && borrower.equals(Thread.currentThread()), "taken from its borrower");
      uncommitted++;
      if (record.equals("break")) {
        throw new TransientException("the link is lost");
      }
    }

    @Override
    public void flush() {}

    @Override
    public void commit() {
      require(!closed.get() && borrower.equals(Thread.currentThread()), "taken from its borrower");
      committed.addAndGet(uncommitted);
      uncommitted = 0;
    }

    @Override
    public boolean isAlive() {
      return true;
    }

    @Override
    public void close() {
      if (closed.compareAndSet(false, true)) {
        open.decrementAndGet();
      }
    }
  }
}
