package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.Sample;
import dev.sinkpool.servers.SqlServer;
import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One application on two executor JVMs, into two tables without a key: {@code once} has the default
 * guarantee, and {@code plain} is at-least-once. Each is reached through a proxy of its own.
 */
final class ChaosRun implements AutoCloseable {
  private static final int RECORDS_PER_FAULT = 6_000;
  static final List<String> SPARK =
      Stream.of(
              "speculation=true",
              "speculation.quantile=0.3",
              "speculation.minTaskRuntime=1s",
              // For a batch of one task, which has no other to be compared with.
              "speculation.task.duration.threshold=10s",
              "speculation.efficiency.enabled=false",
              "locality.wait=0s")
          .flatMap(setting -> Stream.of("--conf", "spark." + setting))
          .toList();

  enum Fault {
    KILL_DRIVER,
    KILL_EXECUTOR,
    CRASH_DATABASE,
    CUT_MID_WRITE,
    CUT_COMMIT_REPLY,
    BLACK_HOLE,
    SPECULATE
  }

  /** Puts records into the source, spread over at least two partitions. */
  interface Producer {
    void send(List<String> records) throws Exception;
  }

  /** Starts the application, which writes to the two tables through these URLs. */
  interface Application {
    AppProcess start(String onceUrl, String plainUrl) throws IOException;
  }

  private final Application application;
  private final int port;
  private final SqlServer database;
  private final Producer producer;
  private final Random random;
  private final FaultProxy once;
  private final FaultProxy plain;
  private final List<AppProcess> runs = new ArrayList<>();
  private int sent;

  ChaosRun(Application application, Producer producer, SqlServer database, int port, long seed)
      throws IOException {
    this.application = application;
    this.port = port;
    this.database = database;
    this.producer = producer;
    this.random = new Random(seed);
    this.once = new FaultProxy(port);
    this.plain = new FaultProxy(port);
  }

  /** How often to inject a fault that one round has so many times. */
  static int times(int inARound) {
    return Sample.isTaken() ? 1 : inARound * Integer.getInteger("chaos.rounds", 1);
  }

  /** Injects the faults in a seeded order, each while records are on their way. */
  void inject(Map<Fault, Integer> counts) throws Exception {
    List<Fault> faults = new ArrayList<>();
    new TreeMap<>(counts)
        .forEach((fault, count) -> faults.addAll(Collections.nCopies(times(count), fault)));
    Collections.shuffle(faults, random);
    restartDriver();
    send();
    awaitDelivery("the first records");
    database.execute("create index of_once on once (id)", "create index of_plain on plain (id)");
    for (Fault fault : faults) {
      await().atMost(Duration.ofMinutes(2)).until(() -> driver().executors().size() == 2);
      send();
      awaitDelivery("the records before " + fault);
      inject(fault);
      awaitDelivery("the records after " + fault);
    }
    System.out.println(faults.size() + " faults were injected");
  }

  private void inject(Fault fault) throws Exception {
    switch (fault) {
      case KILL_DRIVER ->
          inMidWrite(
              () -> {
                driver()
                    .process
                    .destroyForcibly()
                    .waitFor(); // Its executors are left to finish their tasks.
                restartDriver();
              });
      case KILL_EXECUTOR ->
          inMidWrite(() -> driver().executors().get(random.nextInt(2)).destroyForcibly());
      case CRASH_DATABASE -> inMidWrite(((PostgresServer) database)::crash);
      case CUT_MID_WRITE ->
          cutting(
              () ->
                  List.of(once, plain)
                      .forEach(proxy -> proxy.cutAfter(5_000 + random.nextInt(50_000))));
      case CUT_COMMIT_REPLY ->
          cutting(
              () -> {
                String load = database instanceof PostgresServer ? "COPY" : "LOAD DATA";
                once.cutReplyTo(load, "SET positions", "COMMIT");
                plain.cutReplyTo(load, "COMMIT");
              });
      case BLACK_HOLE -> {
        int accepted = once.connectionsAccepted();
        inMidWrite(once::blackHole);
        send();
        await("a timeout, and another attempt")
            .atMost(Duration.ofMinutes(1))
            .until(() -> once.connectionsAccepted() > accepted);
        once.heal();
      }
      case SPECULATE -> speculate();
    }
  }

  private interface Action {
    void run() throws Exception;
  }

  /** Acts a seeded moment after the first rows have reached the server, committed or not. */
  private void inMidWrite(Action action) throws Exception {
    long before = once.bytesSent();
    send();
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(1))
        .atMost(Duration.ofMinutes(1))
        .until(() -> once.bytesSent() > before + 20_000);
    LockSupport.parkNanos(Duration.ofMillis(random.nextInt(40)).toNanos());
    action.run();
  }

  private void cutting(Runnable arm) throws Exception {
    int cuts = once.cutsMade() + plain.cutsMade();
    arm.run();
    send();
    await("both cuts")
        .atMost(Duration.ofMinutes(1))
        .until(() -> once.cutsMade() + plain.cutsMade() == cuts + 2);
  }

  /** Freezes an executor, so that its tasks get twins, and wakes it once those have committed. */
  private void speculate() throws Exception {
    int before = driver().output().split("as speculatable").length;
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> {
              send();
              awaitDelivery("the records that warm up both executors");
              return Pattern.compile("Finished task .*\\(executor (\\d+)\\)")
                      .matcher(tail(driver().output()))
                      .results()
                      .map(found -> found.group(1))
                      .distinct()
                      .count()
                  >= 2;
            });
    String pid = String.valueOf(driver().executors().get(random.nextInt(2)).pid());
    new ProcessBuilder("kill", "-STOP", pid).start().waitFor();
    try {
      send();
      await("a twin")
          .atMost(Duration.ofMinutes(1))
          .ignoreExceptions()
          .until(() -> hasTheLatest("once"));
    } finally {
      new ProcessBuilder("kill", "-CONT", pid).start().waitFor();
    }
    assertThat(driver().output().split("as speculatable")).hasSizeGreaterThan(before);
  }

  private static String tail(String log) {
    return log.substring(Math.max(0, log.length() - 12_000));
  }

  private void send() throws Exception {
    producer.send(Workspace.records(sent, sent + RECORDS_PER_FAULT));
    sent += RECORDS_PER_FAULT;
  }

  private void awaitDelivery(String what) {
    await(what)
        .atMost(Duration.ofMinutes(2))
        .ignoreExceptions()
        .failFast(
            () -> assertThat(driver().process.isAlive()).as(() -> tail(driver().output())).isTrue())
        .until(() -> hasTheLatest("plain") && hasTheLatest("once"));
  }

  private boolean hasTheLatest(String table) {
    int from = Math.max(0, sent - 2 * RECORDS_PER_FAULT);
    return database.number("select count(distinct id) from " + table + " where id >= " + from)
        == sent - from;
  }

  private void restartDriver() throws IOException {
    runs.add(application.start(through(once), through(plain)));
  }

  private String through(FaultProxy proxy) {
    return database.url().replace(":" + port, ":" + proxy.port());
  }

  AppProcess driver() {
    return runs.get(runs.size() - 1);
  }

  /** How a table differs from the source, record by record. */
  record Difference(long lost, long doubled, long foreign) {}

  Difference compare(String table) {
    Map<String, Long> stored =
        database.rows("select id, v from " + table).stream()
            .collect(Collectors.groupingBy(row -> row, Collectors.counting()));
    List<Long> copies =
        IntStream.range(0, sent)
            .mapToObj(id -> stored.getOrDefault(id + "|value " + id, 0L))
            .toList();
    long lost = copies.stream().filter(count -> count == 0).count();
    Difference difference =
        new Difference(
            lost,
            copies.stream().filter(count -> count > 1).count(),
            stored.size() - (sent - lost));
    System.out.println(table + ", of " + sent + " records: " + difference);
    return difference;
  }

  @Override
  public void close() throws IOException {
    try (once;
        plain) {
      runs.forEach(AppProcess::close);
    }
  }
}
