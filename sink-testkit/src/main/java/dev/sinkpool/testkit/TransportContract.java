package dev.sinkpool.testkit;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.TransientException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.awaitility.core.ThrowingRunnable;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * What every transport must do. Extend it and supply a {@link Target}. A check that the target
 * gives no means for shows as skipped.
 *
 * @param <T> the type of the records
 */
public abstract class TransportContract<T> {
  private @Nullable Target<T> current;

  protected TransportContract() {}

  /** A new, empty target. Called before each test. */
  protected abstract Target<T> newTarget() throws Exception;

  @BeforeEach
  final void createTarget() throws Exception {
    current = newTarget();
  }

  @AfterEach
  final void closeTarget() throws Exception {
    if (current != null) {
      Optional<FaultProxy> proxy = current.proxy();
      if (proxy.isPresent()) {
        proxy.get().close();
      }
      current.close();
    }
  }

  @Test
  final void factorySurvivesSerialization() throws Exception {
    try (Connection<T> connection = copyOf(target().factory()).open()) {
      sendAndCommit(connection, 0, 1);
    }
    assertArrived(0, 1);
  }

  @Test
  final void factoryOpensNothingEarly() throws Exception {
    FaultProxy proxy = need(Target::proxy, "proxy");
    ConnectionFactory<T> copy = copyOf(target().factory());
    await("no connection before open()")
        .during(Duration.ofMillis(200))
        .atMost(Duration.ofSeconds(1))
        .until(() -> proxy.connectionsAccepted() == 0);
    try (Connection<T> connection = copy.open()) {
      sendAndCommit(connection, 0, 1);
    }
    await("a connection through the proxy").until(() -> proxy.connectionsAccepted() > 0);
  }

  @Test
  final void deliversContentInOrderAcrossFlushes() {
    try (Connection<T> connection = open()) {
      send(connection, 0, 500);
      connection.flush();
      sendAndCommit(connection, 500, 2_000);
      assertArrived(0, 2_000);
    }
  }

  @Test
  final void goesOnAfterACommit() {
    try (Connection<T> connection = open()) {
      sendAndCommit(connection, 0, 3);
      assertThat(connection.isAlive()).as("alive after a commit").isTrue();
      connection.commit();
      sendAndCommit(connection, 3, 6);
      assertArrived(0, 6);
    }
  }

  @Test
  final void closeWithoutCommitKeepsWhatWasCommitted() {
    try (Connection<T> connection = open()) {
      sendAndCommit(connection, 0, 3);
      send(connection, 3, 4);
    }
    eventually(
        () ->
            assertThat(target().readBack())
                .as("committed records")
                .containsSequence(records(0, 3)));
  }

  @Test
  final void closeWithoutCommitRollsBack() {
    assumeTrue(target().isTransactional(), "the target has no transactions");
    try (Connection<T> connection = open()) {
      send(connection, 10, 20);
      connection.flush();
      send(connection, 20, 30);
    }
    try (Connection<T> connection = open()) {
      sendAndCommit(connection, 0, 1);
    }
    assertArrived(0, 1);
  }

  @Test
  final void secondCloseIsHarmless() {
    Connection<T> connection = open();
    connection.close();
    assertThatCode(connection::close).as("a second close").doesNotThrowAnyException();
  }

  @Test
  final void badRecordIsClassifiedAndSparesTheOthers() {
    T bad = need(Target::badRecord, "bad record");
    try (Connection<T> connection = open()) {
      send(connection, 0, 2);
      connection.flush();
      assertThatThrownBy(
              () -> {
                connection.send(bad);
                connection.flush();
              })
          .as("a bad record")
          .isInstanceOf(BadRecordException.class);
      sendAndCommit(connection, 2, 4);
    }
    assertArrived(0, 4);
  }

  /**
   * The pool sends the good records of a refused flush again, unless the connection deals with them
   * itself.
   */
  @Test
  final void badRecordAmongGoodOnesDoublesNone() {
    T bad = need(Target::badRecord, "bad record");
    List<T> sent = new ArrayList<>();
    List<T> rejected = new ArrayList<>();
    try (Connection<T> connection = open()) {
      for (T record :
          List.of(
              target().record(0),
              target().record(1),
              bad,
              target().record(2),
              target().record(3))) {
        try {
          connection.send(record);
          sent.add(record);
        } catch (BadRecordException e) {
          rejected.add(record);
        }
      }
      connection.flush(new KitFlush<>(sent, rejected));
      connection.commit();
    }

    assertThat(rejected).as("the records that were rejected").containsExactly(bad);
    eventually(
        () ->
            assertThat(target().readBack())
                .as(
                    "the records that arrived beside a bad one; if the server keeps part of a refused flush, extend RequestConnection and say which")
                .isEqualTo(records(0, 4)));
  }

  @Test
  final void busyRecordAmongGoodOnesArrivesAndDoublesNone() {
    List<T> sent =
        List.of(target().record(0), need(Target::busyRecord, "busy record"), target().record(1));
    try (Connection<T> connection = open()) {
      sent.forEach(connection::send);
      assertThatCode(() -> connection.flush(new KitFlush<>(sent, new ArrayList<>())))
          .as("a flush with a busy record, whose neighbours must count as kept")
          .doesNotThrowAnyException();
      connection.commit();
    }
    eventually(
        () ->
            assertThat(target().readBack())
                .as("the records that arrived beside a busy one")
                .containsExactlyInAnyOrderElementsOf(sent));
  }

  @Test
  final void deadServerIsTransientOnOpen() {
    need(Target::proxy, "proxy").refuse();
    assertTransientInTime(this::keepWriting);
  }

  @Test
  final void deadServerIsTransientOnWrite() {
    FaultProxy proxy = need(Target::proxy, "proxy");
    try (Connection<T> connection = open()) {
      sendAndCommit(connection, 0, 1);
      proxy.refuse();
      assertTransientInTime(() -> keepWriting(connection));
    }
  }

  @Test
  final void silentServerIsTransientWithinTheDeadline() {
    FaultProxy proxy = need(Target::proxy, "proxy");
    Connection<T> connection = open();
    sendAndCommit(connection, 0, 1);
    proxy.stall();
    assertTransientInTime(
        () -> {
          try (connection) {
            keepWriting(connection);
          }
        });
  }

  @Test
  final void leavesNoSocketOpen() {
    FaultProxy proxy = need(Target::proxy, "proxy");
    try (Connection<T> pooled = open()) {
      sendAndCommit(pooled, 0, 1);
      useConnections(3);
    }

    // A client that connections share may keep one, and JDK 17's HttpClient cannot be closed.
    eventually(
        () ->
            assertThat(proxy.connectionsOpen())
                .as("sockets left open by 4 connections")
                .isLessThanOrEqualTo(1));
  }

  @Test
  final void leavesNoThreadBehind() {
    Set<Thread> before;
    int connections = 8;
    try (Connection<T> pooled = open()) {
      sendAndCommit(pooled, 0, 1); // A client may start shared threads the first time.
      before = Thread.getAllStackTraces().keySet();
      useConnections(connections);
    }
    eventually(
        () ->
            assertThat(
                    Thread.getAllStackTraces().keySet().stream()
                        .filter(thread -> !before.contains(thread) && !isServerThread(thread)))
                .as("threads left behind by %d connections", connections)
                .hasSizeLessThan(connections));
  }

  /**
   * Whether a thread belongs to a server in the test's own JVM, and so is no leak of the transport.
   */
  protected boolean isServerThread(Thread thread) {
    return false;
  }

  @Test
  final void showsItsSecretNowhere() {
    String secret = need(Target::secret, "secret");
    StringWriter shown = new StringWriter();
    try (Connection<T> connection = open()) {
      shown.write(target().factory() + " " + connection);
      target()
          .proxy()
          .ifPresent(
              proxy -> {
                proxy.refuse();
                failureOf(() -> keepWriting(connection)).printStackTrace(new PrintWriter(shown));
                failureOf(this::keepWriting).printStackTrace(new PrintWriter(shown));
              });
    }
    assertThat(shown.toString()).as("the secret in descriptions and errors").doesNotContain(secret);
  }

  @Test
  final void ledgerCommitsWithTheRecordsOrNotAtAll() {
    assumeTrue(
        target().factory() instanceof LedgerConnectionFactory, "the transport has no ledger");
    var factory = (LedgerConnectionFactory<T>) target().factory();
    try (LedgerConnection<T> connection = factory.open()) {
      connection.ledger();
    } catch (FatalException e) {
      assumeTrue(target().isTransactional(), e.getMessage());
      throw e;
    }
    String scope = UUID.randomUUID().toString();
    for (String value : List.of("rolled back", "committed")) {
      try (LedgerConnection<T> connection = factory.open()) {
        assertThat(connection.ledger().read(scope, "key")).as("an entry never committed").isEmpty();
        send(connection, 0, 2);
        connection.flush();
        assertThat(connection.ledger().lock(scope, "key")).contains("");
        connection.ledger().write(scope, "key", value);
        if (value.equals("committed")) {
          connection.commit();
        }
      }
    }
    assertArrived(0, 2);
    try (LedgerConnection<T> connection = factory.open()) {
      assertThat(connection.ledger().entries(scope)).isEqualTo(Map.of("key", "committed"));
      connection.ledger().remove(scope, "key");
      connection.commit();
      assertThat(connection.ledger().entries(scope)).isEmpty();
    }
  }

  Target<T> target() {
    return requireNonNull(current);
  }

  <V> V need(Function<Target<T>, Optional<V>> ability, String name) {
    return ability
        .apply(target())
        .orElseGet(() -> Assumptions.abort("the target supplies no " + name));
  }

  private Connection<T> open() {
    return target().factory().open();
  }

  List<T> records(int from, int until) {
    return IntStream.range(from, until).mapToObj(target()::record).toList();
  }

  private void send(Connection<T> connection, int from, int until) {
    records(from, until).forEach(connection::send);
  }

  private void sendAndCommit(Connection<T> connection, int from, int until) {
    send(connection, from, until);
    connection.commit();
  }

  private void useConnections(int count) {
    for (int i = 0; i < count; i++) {
      try (Connection<T> connection = open()) {
        sendAndCommit(connection, 100 * count + i, 100 * count + i + 1);
      }
    }
  }

  private void keepWriting() {
    try (Connection<T> connection = open()) {
      keepWriting(connection);
    }
  }

  /** Without acknowledgements, a transport notices a lost server only once the buffers are full. */
  private void keepWriting(Connection<T> connection) {
    for (int from = 1; from < 5_000_000 && !Thread.currentThread().isInterrupted(); from += 5_000) {
      sendAndCommit(connection, from, from + 5_000);
    }
  }

  private void assertTransientInTime(Runnable call) {
    assertThat(failureOf(call))
        .as("the failure when the server is gone")
        .isInstanceOf(TransientException.class);
  }

  private Throwable failureOf(Runnable call) {
    return Assertions.assertTimeoutPreemptively(
        target().deadline(),
        () -> Assertions.assertThrows(RuntimeException.class, call::run),
        "no failure within the deadline");
  }

  private void assertArrived(int from, int until) {
    eventually(
        () ->
            assertThat(target().readBack())
                .as("the records that arrived")
                .isEqualTo(records(from, until)));
  }

  void eventually(ThrowingRunnable assertion) {
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .atMost(target().deadline())
        .untilAsserted(assertion);
  }

  @SuppressWarnings("unchecked")
  static <V> V copyOf(V value) throws Exception {
    var bytes = new ByteArrayOutputStream();
    try (var out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
    }
    try (var in = new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray()))) {
      return (V) in.readObject();
    }
  }
}
