package dev.sinkpool.app.demo;

import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.app.pipeline.PipelineModule;
import dev.sinkpool.pipeline.Pipeline;
import dev.sinkpool.pipeline.Stop;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.servers.Scratch;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.stream.Collectors;

/** Streams generated events through the pipeline, and checks what each server then holds. */
public final class Demo {
  private static final int BATCHES = 10;
  private static final int WATCHED_EVENTS_A_SECOND = 500;

  private final PrintStream console;
  private final Stop stop;
  private final List<DemoTarget> targets = new ArrayList<>();
  private final MeterRegistry meters = new SimpleMeterRegistry();

  public Demo(PrintStream console, Stop stop) {
    this.console = console;
    this.stop = stop;
  }

  /** Returns whether every server holds each event once. */
  public boolean run(int records, boolean watch) throws IOException, InterruptedException {
    try (Scratch scratch = Scratch.create("demo")) {
      console.println("starting embedded servers and Spark");
      targets.add(new PostgresTarget()); // needs: jdbc
      targets.add(new CollectorTarget()); // needs: tcp
      EventFiles events = new EventFiles(Files.createDirectory(scratch.path().resolve("in")));
      Pools.reportTo(meters);
      Duration took = watch ? watch(events, scratch.path()) : load(events, records, scratch.path());
      return report(events.events(), took);
    } finally {
      for (DemoTarget target : targets) {
        target.close();
      }
    }
  }

  private Duration load(EventFiles events, int records, Path directory)
      throws IOException, InterruptedException {
    events.add(records, false);
    Pipeline pipeline =
        pipeline(
            directory,
            "source.max-batch-size = " + Math.min(1 << 28, events.bytes() / BATCHES + 1));
    pipeline.run(true, stop, console);
    return pipeline.timeInBatches();
  }

  private Duration watch(EventFiles events, Path directory)
      throws IOException, InterruptedException {
    Pipeline pipeline = pipeline(directory, "metrics.port = 9464");

    var producer = new FutureTask<>(() -> produce(events));
    Deadline.daemon(producer, "demo-producer").start();
    try {
      pipeline.run(false, stop, console);
      stop.request();
      producer.get();
    } catch (ExecutionException e) {
      throw new IOException("the demo's producer failed: " + Text.reason(e), e);
    } finally {
      stop.request();
    }
    pipeline(directory, "").run(true, new Stop(), console); // what arrived after the last batch
    return Duration.ZERO;
  }

  private boolean produce(EventFiles events) throws IOException, InterruptedException {
    try {
      for (int second = 1; !stop.isRequested(); second++) {
        events.add(WATCHED_EVENTS_A_SECOND, second % 15 == 0);
        for (DemoTarget target : second % 40 == 20 ? targets : List.<DemoTarget>of()) {
          target.disturb(console);
        }
        Thread.sleep(1_000);
      }
      return true;
    } finally {
      stop.request();
    }
  }

  private Pipeline pipeline(Path directory, String more) throws IOException {
    String sinks =
        targets.stream()
            .map(target -> "sinks." + target.name() + " { " + target.settings() + " }\n")
            .collect(Collectors.joining());
    return PipelineModule.load(
        Files.writeString(
            directory.resolve("demo.conf"),
            "sinkpool {\nsource { type = files, path = in }\ndead-letter-dir = rejected\n"
                + sinks
                + more
                + "\n}\n"));
  }

  private boolean report(int sent, Duration took) throws InterruptedException {
    boolean allThere = true;
    console.printf(
        Locale.ROOT,
        "%n%-10s %12s %12s %12s %8s%n",
        "sink",
        "sent",
        "found",
        "connections",
        "borrows");
    for (DemoTarget target : targets) {
      DemoTarget.Found found = awaitArrival(target, sent);
      allThere &= found.equals(new DemoTarget.Found(sent, sent));
      console.printf(
          Locale.ROOT,
          "%-10s %,12d %,12d %12.0f %8d%n",
          target.name(),
          sent,
          found.records(),
          meters
              .get("sinkpool.pool.connections.opened")
              .tag("sink", target.name())
              .functionCounter()
              .count(),
          meters.get("sinkpool.pool.borrow.wait").tag("sink", target.name()).timer().count());
    }
    if (!took.isZero()) {
      console.printf(
          Locale.ROOT,
          "%n%,d rows/s to all sinks, on a cold JVM%n",
          sent * 1_000_000_000L / took.toNanos());
    }
    console.println(
        allThere ? "every record arrived once" : "MISMATCH: not every record arrived once");
    return allThere;
  }

  /** A server without acknowledgements may still be reading. */
  private static DemoTarget.Found awaitArrival(DemoTarget target, int sent)
      throws InterruptedException {
    for (int tries = 0; tries < 50 && target.readBack().records() < sent; tries++) {
      Thread.sleep(100);
    }
    return target.readBack();
  }
}
