package dev.sinkpool.app.source;

import java.io.Closeable;
import java.io.IOException;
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
  Feed open(JavaStreamingContext spark, Outputs outputs, boolean once) throws IOException;

  /** An open source. It makes the RDDs of a batch when that is due. */
  interface Feed extends Closeable {

    /** Delivers one batch, and tells whether all that the source held at the start is delivered. */
    boolean deliver() throws IOException;

    /** Delivers what has been taken from the source and cannot be read again, before a stop. */
    default void drain() throws IOException {}
  }
}
