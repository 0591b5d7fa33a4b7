package dev.sinkpool.spark;

import java.util.List;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.streaming.StreamingContext;
import org.apache.spark.streaming.Time;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.streaming.dstream.InputDStream;
import scala.Option;
import scala.reflect.ClassTag;
import scala.reflect.ClassTag$;

/** A source that can replay: each batch holds its own time, and nothing else. */
final class TickStream extends InputDStream<Long> {
  private static final long serialVersionUID = 1L;
  private static final ClassTag<Long> TAG = ClassTag$.MODULE$.apply(Long.class);

  private TickStream(StreamingContext context) {
    super(context, TAG);
  }

  static JavaDStream<Long> of(JavaStreamingContext context) {
    return new JavaDStream<>(new TickStream(context.ssc()), TAG);
  }

  @Override
  public Option<RDD<Long>> compute(Time time) {
    return Option.apply(
        new JavaSparkContext(context().sparkContext())
            .parallelize(List.of(time.milliseconds()), 1)
            .rdd());
  }

  @Override
  public void start() {}

  @Override
  public void stop() {}
}
