package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.input.JsonRecord;
import dev.sinkpool.pipeline.internal.state.StateDirectory;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.pool.commits.SinkLedger;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.metrics.Health;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where each sink stands in each shard of one source. */
final class Progress {
  private static final Logger log = LoggerFactory.getLogger(Progress.class);

  private final StateDirectory state;
  private final String source;
  private final String place;
  private final List<Output> outputs;
  private final Map<String, String> generationOfSink = new HashMap<>();
  private final Set<String> lostStates = new HashSet<>();

  /**
   * The place tells this source from others of its name that write to the same table; it may be
   * empty.
   */
  Progress(StateDirectory state, String source, String place, List<Output> outputs) {
    this.state = state;
    this.source = source;
    this.place = place;
    this.outputs = outputs;
  }

  /** The source's own name, which is also the stream of release 1.0's ledger entries. */
  String source() {
    return source;
  }

  /** The name of the source in a sink's ledger. Part of the ledger's stored format. */
  String stream(Output output) {
    String distinction = place + output.statement();
    return (distinction.isEmpty()
            ? source
            : source + "@" + Text.digest(distinction).substring(0, 16))
        + generation(output);
  }

  /**
   * What ends that name once the sink's table has been made anew, so that the old entries do not
   * count for it.
   */
  private String generation(Output output) {
    String generation =
        generationOfSink.computeIfAbsent(
            output.name(),
            name ->
                output.isExactlyOnce() ? output.client().withLedger(SinkLedger::generation) : "");
    return generation.isEmpty() ? "" : ", table " + generation;
  }

  /** That name as it was at the last run. It differs if the pipeline has moved. */
  String formerStream(Output output) {
    return state.streams(source).getOrDefault(output.name(), stream(output));
  }

  /** Records that the ledgers now hold all under today's names. */
  void settle() throws IOException {
    for (Output output : exactlyOnce()) {
      if (!formerStream(output).endsWith(generation(output))) {
        log.warn(
            "the table of sink {} has been made anew, and gets only what the sink has not had yet; to fill it from the start, empty it and give the sink another name",
            output.name());
      }
      state.streams(source).put(output.name(), stream(output));
    }
    state.save();
  }

  List<Output> exactlyOnce() {
    return outputs.stream().filter(Output::isExactlyOnce).toList();
  }

  /** The first position that the sink does not have; nothing if it has never written the shard. */
  OptionalLong positionOf(Output output, String shard) {
    Long position = state.positions(source, output.name()).get(shard);
    return position == null ? OptionalLong.empty() : OptionalLong.of(position);
  }

  /**
   * Moves a sink on to what its ledger proves. The state is saved a moment after a commit, and can
   * be lost.
   */
  void skipTo(Output output, String shard, long position) {
    if (position > positionOf(output, shard).orElse(0)) {
      if (!state.streams(source).containsKey(output.name()) && lostStates.add(output.name())) {
        goOnByLedgerAlone(output);
      }
      log.info(
          "sink {} has {} up to {} already, by its ledger, so that is skipped",
          output.name(),
          shard,
          position);
      state.positions(source, output.name()).put(shard, position);
    }
  }

  private static void goOnByLedgerAlone(Output output) {
    String finding =
        "sink "
            + output.name()
            + ": its ledger holds records that the state directory does not know of";
    String advice = ". To deliver all that the source holds, give the sink another name";
    if (output.client().withLedger(SinkLedger::isTargetEmpty)) {
      throw new FatalException(
          finding
              + ", and its table is empty"
              + advice
              + "; to go on where it was, put the state directory back");
    }
    log.warn("{}, and those are not written again{}", finding, advice);
  }

  /** Gives a new shard the positions of another, up to a limit. */
  void copy(String shard, String newShard, long limit) {
    for (String sink : state.sinks(source)) {
      Long position = state.positions(source, sink).get(shard);
      if (position != null) {
        state.positions(source, sink).put(newShard, Math.min(position, limit));
      }
    }
  }

  /** Gives a shard another name in the positions of every sink. */
  void rename(String shard, String newName) {
    for (String sink : state.sinks(source)) {
      Long position = state.positions(source, sink).remove(shard);
      if (position != null) {
        state.positions(source, sink).merge(newName, position, Math::max);
      }
    }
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
                .committed(stream(output))
                .forEach(span -> furthest.merge(span.shard(), span.until(), Math::max)));
    return furthest;
  }

  /** The part of a span that the sink does not have. */
  Span missing(Output output, Span span) {
    long from = Math.max(span.from(), positionOf(output, span.shard()).orElse(0));
    return new Span(stream(output), span.shard(), Math.min(from, span.until()), span.until());
  }

  /**
   * Writes the records, one partition for each span, and only then moves the sink's positions:
   * after a failure, over each shard's first spans that are committed.
   *
   * @param earlier what is committed already of the same batch
   * @return the same, with these records
   */
  Counts deliver(Output output, JavaRDD<JsonRecord> records, List<Span> spans, Counts earlier)
      throws IOException {
    StateDirectory.Committed ofFailedRuns = state.failed().get(output.name());
    if (ofFailedRuns != null) {
      Health.failed(output.name()); // So this batch is tried as a whole before any of it commits.
    }
    Counts counted =
        ofFailedRuns == null
            ? earlier
            : earlier.plus(new Counts(ofFailedRuns.written(), ofFailedRuns.rejected()));
    Batch<Fields> batch = new Batch<>(output.destination().after(counted));
    try {
      Counts totals = output.write(batch, records, spans);
      spans.forEach(span -> advance(output, span));
      state.failed().remove(output.name());
      return earlier.plus(totals);
    } catch (SinkException e) {
      Set<String> withGap = new HashSet<>();

      for (int partition = 0; partition < spans.size(); partition++) {
        Span span = spans.get(partition);
        Counts totals = batch.committed().get(partition);
        if (totals == null) {
          withGap.add(span.shard());
        } else if (!withGap.contains(span.shard())) {
          advance(output, span);
          counted = counted.plus(totals);
        } else if (output.isExactlyOnce()) {
          counted = counted.plus(totals);
        }
      }
      state
          .failed()
          .put(output.name(), new StateDirectory.Committed(counted.written(), counted.rejected()));
      throw e;
    } finally {
      state.save();
    }
  }

  private void advance(Output output, Span span) {
    state.positions(source, output.name()).merge(span.shard(), span.until(), Math::max);
  }

  /** The guard against mixing tables, which remembers them in the state. */
  OneTableEach tables(boolean isOneTopic) {
    return new OneTableEach(state.tables(), outputs, isOneTopic);
  }

  /** Forgets every shard but those that still exist, so that state and ledgers stay bounded. */
  void keepOnly(Predicate<String> exists) throws IOException {
    Set<String> gone =
        outputs.stream()
            .flatMap(output -> state.positions(source, output.name()).keySet().stream())
            .filter(exists.negate())
            .collect(Collectors.toSet());
    if (!gone.isEmpty()) {
      outputs.forEach(output -> output.sink().forget(stream(output), gone));
      state.forget(source, gone);
      state.save();
    }
  }
}
