package dev.sinkpool.spark;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.SerialForm;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.delivery.JobFailure;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.dstream.Checkpoints;
import dev.sinkpool.spark.internal.dstream.StreamOutput;
import dev.sinkpool.spark.internal.watch.JobWatch;
import dev.sinkpool.spark.internal.watch.Watch;
import dev.sinkpool.spark.internal.write.Append;
import dev.sinkpool.spark.internal.write.BatchAppend;
import dev.sinkpool.spark.internal.write.SpanAppend;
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

  private final Sink<T> sink;
  private final SparkSink<T> destination;

  private Delivery(Sink<T> sink, boolean fromDriver) {
    this.sink = sink;
    this.destination = SparkSink.of(sink, fromDriver);
  }

  /** Writes from the executors, all partitions side by side. */
  public static <T> Delivery<T> to(Sink<T> sink) {
    return new Delivery<>(sink, false);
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
              Checkpoints.requireLedgerNotAhead(destination.client(), name);
              checked = true;
            }
            Checkpoints.awaitCheckpoint(time);
            destination.tables().prepare(null);
            new Batch<>(destination)
                .write(batch, new BatchAppend<T>(name, time.milliseconds(), true), false, false);
          }
        });
  }

  /** Writes a batch job. An exactly-once sink is refused, since these records have no identity. */
  public Totals write(JavaRDD<? extends T> records) {
    if (StreamOutput.isRunning(records.context())) {
      return write(records, false);
    }
    return Totals.of(
        JobWatch.run(
                records.context(),
                List.of(sink),
                false,
                watches -> List.of(writeJob(records, watches.get(0))))
            .get(0));
  }

  private Counts writeJob(JavaRDD<? extends T> records, Watch watch) {
    destination.requireAtLeastOnce();
    Batch<T> job = new Batch<>(destination.ofJob(), watch);
    return JobFailure.guarded(
        job,
        destination.tables().prepare(null),
        () -> job.write(records, new Append<T>(), false, false));
  }

  private Totals write(JavaRDD<? extends T> records, boolean wasBegun) {
    destination.requireAtLeastOnce();
    destination.tables().prepare(null);
    return Totals.of(new Batch<>(destination).write(records, new Append<T>(), false, wasBegun));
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
    destination.tables().prepare(null);
    BatchAppend<T> append = BatchAppend.numberedByHand(destination.client(), stream, batchId);
    return Totals.of(new Batch<>(destination).write(records, append, false, false));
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
    var append =
        new SpanAppend<E, T>(List.copyOf(spans), position::of, toRecord, element -> element);
    return Totals.of(append.run(new Batch<>(destination), elements, false));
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
