package dev.sinkpool.spark.internal.metrics;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.LoadListener.Phase;
import dev.sinkpool.pool.commits.Counts;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How far the write of a batch job to one table has got. The tables of a transaction share their
 * times.
 *
 * @param target tells the table from others whose sinks have the same name
 * @param staged the rows that the server has accepted so far, whether or not they are committed
 * @param bytes about their encoded size
 * @param counts null until it has ended well
 */
public record LoadFigures(
    String sink,
    String target,
    Instant start,
    Map<Phase, Duration> times,
    State state,
    String way,
    long staged,
    long bytes,
    @Nullable Counts counts) {

  /** Whether it has ended, and how. */
  public enum State {
    RUNNING,
    SUCCEEDED,
    /** The ledger or the save mode has left nothing to write. */
    SKIPPED,
    FAILED
  }

  /** The name of a phase or a state, as labels and messages have it. */
  public static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  LoadFigures failed() {
    return new LoadFigures(sink, target, start, times, State.FAILED, way, staged, bytes, null);
  }

  public Duration duration() {
    return times.values().stream().reduce(Duration.ZERO, Duration::plus);
  }

  /** The counts that are known, by what became of the rows. */
  public Map<String, Long> rows() {
    Map<String, Long> rows = new LinkedHashMap<>();
    if (counts != null) {
      rows.put("written", counts.written());
      rows.put("rejected", counts.rejected());
      Changes changes = counts.changes();
      if (changes != null) {
        rows.put("inserted", changes.inserted());
        rows.put("updated", changes.updated());
        rows.put("deleted", changes.deleted());
        rows.put("unchanged", changes.unchanged());
      }
    }
    return rows;
  }
}
