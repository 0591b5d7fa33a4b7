package dev.sinkpool.app.source;

import dev.sinkpool.app.input.JsonRecord;
import dev.sinkpool.app.sinks.Output;
import dev.sinkpool.app.state.StateDirectory;
import dev.sinkpool.pool.Span;
import dev.sinkpool.spark.Totals;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.spark.api.java.JavaRDD;

/** Where each sink stands in each shard of one source. */
final class Progress {
  private final StateDirectory state;
  private final String source;
  private final List<Output> outputs;

  /**
   * An exactly-once sink's ledger overrules the state, which is saved a moment after a commit.
   *
   * @param inOrder whether a shard's spans are committed in order, so that a gap is never unwritten
   *     work
   */
  Progress(StateDirectory state, String source, List<Output> outputs, boolean inOrder) {
    this.state = state;
    this.source = source;
    this.outputs = outputs;
    for (Output output : outputs) {
      Set<String> seen = new HashSet<>();
      for (Span span : output.sink().committed(source)) {
        if (inOrder
            || (seen.add(span.shard())
                && span.from() <= positionOf(output, span.shard()).orElse(0))) {
          state.positions(source, output.name()).put(span.shard(), span.until());
        }
      }
    }
  }

  /** The first position that the sink does not have; nothing if it has never written the shard. */
  OptionalLong positionOf(Output output, String shard) {
    Long position = state.positions(source, output.name()).get(shard);
    return position == null ? OptionalLong.empty() : OptionalLong.of(position);
  }

  /** The position of the sink that is furthest behind. */
  long lowest(String shard, long start) {
    return outputs.stream()
        .mapToLong(output -> positionOf(output, shard).orElse(start))
        .min()
        .orElse(start);
  }

  /** For each shard, the end of the last thing that any sink is known to hold, gaps or not. */
  Map<String, Long> furthest() {
    Map<String, Long> furthest = new HashMap<>();
    state
        .sinks(source)
        .forEach(
            sink ->
                state
                    .positions(source, sink)
                    .forEach((shard, position) -> furthest.merge(shard, position, Math::max)));
    outputs.forEach(
        output ->
            output
                .sink()
                .committed(source)
                .forEach(span -> furthest.merge(span.shard(), span.until(), Math::max)));
    return furthest;
  }

  /** The part of a span that the sink does not have. */
  Span missing(Output output, Span span) {
    long from = Math.max(span.from(), positionOf(output, span.shard()).orElse(0));
    return new Span(source, span.shard(), Math.min(from, span.until()), span.until());
  }

  /** Writes the records, one partition for each span, and only then moves the sink's positions. */
  Totals deliver(Output output, JavaRDD<JsonRecord> records, List<Span> spans) throws IOException {
    Totals totals =
        output.delivery().writeSpans(records, spans, JsonRecord::position, record -> record);
    spans.forEach(
        span ->
            state.positions(source, output.name()).merge(span.shard(), span.until(), Math::max));
    state.save();
    return totals;
  }

  /** Forgets every shard but those that still exist, so that state and ledgers stay bounded. */
  void keepOnly(Predicate<String> exists) throws IOException {
    Set<String> gone =
        outputs.stream()
            .flatMap(output -> state.positions(source, output.name()).keySet().stream())
            .filter(exists.negate())
            .collect(Collectors.toSet());
    if (!gone.isEmpty()) {
      outputs.forEach(output -> output.sink().forget(source, gone));
      state.forget(source, gone);
      state.save();
    }
  }
}
