package dev.sinkpool.app.source;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/** The settings of a source. Nothing is opened before {@link #check} or {@link #open}. */
public interface Source {
  /** Whether it can give the same records again, as exactly-once needs. */
  boolean canReplay();

  /** Throws unless the source can be read, and else describes it. It consumes nothing. */
  String check() throws IOException;

  /**
   * Starts to read.
   *
   * @param once whether the run ends with what the source holds now
   */
  Feed<?> open(JavaStreamingContext spark, Outputs outputs, boolean once) throws IOException;

  /**
   * An open source.
   *
   * @param <T> the elements of its stream
   */
  interface Feed<T> extends Closeable {
    JavaDStream<T> stream();

    /** Delivers one batch, and tells whether all that the source held at the start is delivered. */
    boolean deliver(JavaRDD<T> batch) throws IOException;

    /** Delivers what has been taken from the source and cannot be read again, before a stop. */
    default void drain() throws IOException {}
  }

  /** A stream of empty batches, for a source that makes its own RDDs when the time comes. */
  static JavaDStream<Object> ticks(JavaStreamingContext spark) {
    return spark.queueStream(new ArrayDeque<JavaRDD<Object>>());
  }
}
