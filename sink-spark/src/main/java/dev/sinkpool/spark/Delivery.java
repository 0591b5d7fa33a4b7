package dev.sinkpool.spark;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.internal.SerialForm;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.binding.BatchHistory;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.spark.internal.delivery.BatchDelivery;
import dev.sinkpool.spark.internal.delivery.JobFailure;
import dev.sinkpool.spark.internal.delivery.PartitionWriter;
import dev.sinkpool.spark.internal.dstream.Checkpoints;
import dev.sinkpool.spark.internal.dstream.StreamOutput;
import dev.sinkpool.spark.internal.metrics.Health;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.UUID;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.streaming.Time;
import org.apache.spark.streaming.api.java.JavaDStream;

/**
 * A sink, and where it is written from. Immutable.
 *
 * <p>Each way of writing returns once every record is committed or a dead letter, and else throws a
 * {@link SinkException}.
 *
 * @param <T> the type of the records
 */
public final class Delivery<T> implements Serializable {
  private static final long serialVersionUID = 1L;

  private final BoundSink<T> sink;
  private final BatchDelivery<T> batches;

  private Delivery(BoundSink<T> sink, boolean fromDriver) {
    this.sink = sink;
    this.batches = new BatchDelivery<>(sink, fromDriver);
  }

  /** Writes from the executors, all partitions side by side. */
  public static <T> Delivery<T> to(Sink<T> sink) {
    return new Delivery<>(sink.bound(), false);
  }

  /**
   * Writes from the driver instead, over one connection and in order. It fetches one partition at a
   * time, so the driver needs room for the largest alone. The records must serialize.
   */
  public Delivery<T> fromDriver() {
    return new Delivery<>(sink, true);
  }

  /**
   * Adds an output to a stream. An exactly-once sink takes each batch in one transaction, under its
   * batch time; that needs a checkpoint, and sources that can replay.
   *
   * @throws FatalException if the sink can be reached, and could take no record
   * @throws IllegalArgumentException if the sink is exactly-once and this stream cannot be
   */
  public void write(JavaDStream<? extends T> stream) {
    if (!sink.isExactlyOnce()) {
      validated();
      StreamOutput.add(stream, (batch, time) -> write(batch, Checkpoints.wasBegun(time)));
      return;
    }
    Checkpoints.requirePossible(stream.dstream(), sink.name());
    // The checkpoint keeps this name. A stream that starts afresh gets a new one, as it should.
    String name = "dstream " + UUID.randomUUID();
    validated();
    addOnce(stream, name);
  }

  private <S extends T> void addOnce(JavaDStream<S> stream, String name) {
    StreamOutput.add(
        stream,
        new VoidFunction2<JavaRDD<S>, Time>() {
          private static final long serialVersionUID = 1L;
          private transient boolean checked;

          @Override
          public void call(JavaRDD<S> batch, Time time) throws IOException, InterruptedException {
            if (!checked) {
              Checkpoints.requireLedgerNotAhead(sink, name);
              checked = true;
            }
            Checkpoints.awaitCheckpoint(time);
            sink.prepare(null);
            batches.write(
                batch,
                PartitionWriter.wholeBatch(sink, name, time.milliseconds(), true),
                false,
                false);
          }
        });
  }

  /** Writes a batch job. An exactly-once sink is refused, since these records have no identity. */
  public Totals write(JavaRDD<? extends T> records) {
    if (StreamOutput.isRunning(records.context())) {
      return write(records, false);
    }
    batches.requireAtLeastOnce();
    BatchDelivery<T> job = batches.ofJob();
    return JobFailure.guarded(
        sink,
        sink.prepare(null),
        () -> job.write(records, PartitionWriter.atLeastOnce(job.sink()), false, false));
  }

  private Totals write(JavaRDD<? extends T> records, boolean wasBegun) {
    batches.requireAtLeastOnce();
    sink.prepare(null);
    return batches.write(records, PartitionWriter.atLeastOnce(sink), false, wasBegun);
  }

  /**
   * Writes a batch that is known by its number. An exactly-once sink takes it in one transaction,
   * and so in one task, unless it has taken this number of the stream before. It fails if it has
   * taken only a later one.
   *
   * @param stream a name that stays the same across restarts
   * @param batchId at least 0, and rising; the same id must always stand for the same records
   */
  public Totals writeBatch(JavaRDD<? extends T> records, String stream, long batchId) {
    if (!sink.isExactlyOnce()) {
      return write(records, false);
    }
    sink.prepare(null);
    boolean isWritten =
        sink.withLedger(
            ledger -> {
              long latest = ledger.end(stream, PartitionWriter.WHOLE_BATCHES) - 1;
              BatchHistory history = new BatchHistory(ledger, stream);
              if (batchId > latest) {
                history.enter(latest);
              }
              return history.has(batchId);
            });
    return batches.write(
        records, PartitionWriter.wholeBatch(sink, stream, batchId, isWritten), false, false);
  }

  /**
   * Writes partitions that know where they came from. An exactly-once sink commits each span with
   * its records, and leaves out the positions that it holds already.
   *
   * @param spans one for each partition, in their order
   * @param position of an element within its partition's span
   * @param toRecord may throw {@link BadRecordException}
   */
  public <E> Totals writeSpans(
      JavaRDD<E> elements,
      List<Span> spans,
      Position<E> position,
      SerializableFunction<E, T> toRecord) {
    SerialForm.digest("the write to " + sink, position, toRecord);
    return writeSpans(elements, spans, position, toRecord, element -> element, false);
  }

  /**
   * The same for a source of Sinkpool's own.
   *
   * @param toEvidence gives what a dead letter shows of an element that made no record
   * @param wasBegun whether an earlier process may have begun this batch
   */
  <E> Totals writeSpans(
      JavaRDD<E> elements,
      List<Span> spans,
      Position<E> position,
      SerializableFunction<E, T> toRecord,
      SerializableFunction<E, ?> toEvidence,
      boolean wasBegun) {
    if (spans.size() != elements.getNumPartitions()) {
      throw new IllegalArgumentException(
          spans.size() + " spans were given for " + elements.getNumPartitions() + " partitions");
    }

    sink.prepare(null);
    return batches.write(
        elements,
        PartitionWriter.spans(sink, spans, position, toRecord, toEvidence),
        false,
        wasBegun || Health.hasFailed(sink.name()));
  }

  /**
   * Finds an element's place in its source, such as its offset.
   *
   * @param <E> the type of the elements
   */
  @FunctionalInterface
  public interface Position<E> extends Serializable {
    long of(E element);
  }

  /**
   * Looks now for mistakes that only the target can reveal, as the outputs of streams do by
   * themselves. A target that cannot be reached gets a warning.
   *
   * @return this delivery
   * @throws FatalException if the sink could take no record
   */
  public Delivery<T> validated() {
    sink.validate();

    return this;
  }
}
