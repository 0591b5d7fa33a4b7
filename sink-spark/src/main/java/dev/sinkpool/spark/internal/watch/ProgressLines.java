package dev.sinkpool.spark.internal.watch;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.LoadListener.Phase;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.spark.internal.metrics.LoadFigures;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.spark.SparkContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells the person who runs a long write how it is getting on, and sums it up. The lines go to
 * standard error, as Spark's own progress bar does, since a terminal or a notebook shows only the
 * warnings of the log.
 */
final class ProgressLines {
  private static final Logger log = LoggerFactory.getLogger(ProgressLines.class);
  private static final String SETTING = "spark.sinkpool.progress";
  private static final ScheduledExecutorService CLOCK = Deadline.clock("sinkpool-progress");

  /**
   * A write is long once it has taken this time, which is also the least between two lines of one
   * phase.
   */
  private static final Duration LONG = Duration.ofSeconds(5);

  private final SparkContext spark;
  private final Supplier<Progress> progress;
  private final String remark;
  private final long startNanos = System.nanoTime();
  private final ScheduledFuture<?> ticks;

  private @Nullable Progress seen;
  private @Nullable Progress shown;
  private Duration nextAt = Duration.ZERO;

  record Progress(String tables, Phase phase, long rows) {
    boolean isLike(@Nullable Progress other) {
      return other != null && phase == other.phase && tables.equals(other.tables);
    }
  }

  ProgressLines(SparkContext spark, Supplier<Progress> progress, boolean isDryRun) {
    this.spark = spark;
    this.progress = progress;
    this.remark = isDryRun ? " (dry run)" : "";
    // Within a statement of Spark SQL, the session's settings are local properties.
    String setting =
        requireNonNullElse(spark.getLocalProperty(SETTING), spark.conf().get(SETTING, "true"))
            .strip();
    if (!setting.matches("(?i)true|false")) {
      throw new InvalidSettingException(
          SETTING + " is \"" + setting + "\"; it must be true or false");
    }
    this.ticks = CLOCK.scheduleWithFixedDelay(this::tick, LONG.toSeconds(), 1, TimeUnit.SECONDS);
    if (!Boolean.parseBoolean(setting)) {
      ticks.cancel(false);
    }
  }

  /** The longer a phase takes, the rarer its lines. One that flits by gets none. */
  private synchronized void tick() {
    Progress now = progress.get();
    Duration elapsed = Duration.ofNanos(System.nanoTime() - startNanos);
    boolean hasMovedOn = !now.isLike(shown) && now.isLike(seen);
    seen = now;
    if (!ticks.isCancelled() && (hasMovedOn || elapsed.compareTo(nextAt) >= 0)) {
      shown = now;
      nextAt = elapsed.plus(Collections.max(List.of(LONG, elapsed.dividedBy(10))));
      String phase =
          now.phase() == Phase.WAITING ? "waiting for other users" : LoadFigures.word(now.phase());
      print(
          line(
              now.tables(),
              String.format(
                  Locale.ROOT, "%s, %,d rows after %d s", phase, now.rows(), elapsed.toSeconds())));
    }
  }

  /** The summary of a short write goes to the log alone. */
  synchronized void end(List<LoadFigures> tables) {
    ticks.cancel(false);
    for (LoadFigures load : tables) {
      String summary =
          line(
              load.sink(),
              String.format(
                  Locale.ROOT, "%s in %.1f s", outcomeOf(load), load.duration().toMillis() / 1e3));
      log.info("{}", summary);
      if (shown != null) {
        print(summary);
      }
    }
  }

  private static String outcomeOf(LoadFigures load) {
    return load.state() != LoadFigures.State.SUCCEEDED
        ? LoadFigures.word(load.state())
        : load.rows().entrySet().stream()
            .map(rows -> String.format(Locale.ROOT, "%,d %s", rows.getValue(), rows.getKey()))
            .collect(Collectors.joining(", "));
  }

  private String line(String tables, String text) {
    return "sinkpool " + tables + remark + ": " + text;
  }

  private void print(String line) {
    if (spark.progressBar().isDefined()) {
      spark.progressBar().get().finishAll(); // It wipes the bar, which comes back by itself.
    }
    System.err.println(line);
  }
}
