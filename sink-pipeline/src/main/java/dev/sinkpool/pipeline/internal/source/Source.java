package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.pipeline.internal.Backlog;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.PipelineSettings;
import dev.sinkpool.pipeline.internal.input.InputFormat;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/** The settings of a source. Nothing is opened before {@link #check} or {@link #open}. */
public interface Source {
  /** The source that a pipeline file names. */
  static Source of(
      ConfigBlock pipeline, PipelineSettings settings, InputFormat format, List<Output> outputs) {
    ConfigBlock block = pipeline.require("source").block("source");
    Map<String, Supplier<Source>> types =
        Map.of(
            "files",
            () -> new FilesSource(block, settings, format),
            "kafka",
            () -> new KafkaSource(block, settings, format, outputs),
            "socket",
            () -> new SocketSource(block, format));
    Source source = block.choice("type", types).get();
    for (Output output : outputs) {
      if (output.isExactlyOnce() && !source.canReplay()) {
        throw pipeline
            .block("sinks")
            .block(output.name())
            .invalid(
                "guarantee",
                "that cannot hold, since a " + block.text("type") + " source cannot replay");
      }
    }
    return source;
  }

  /** Whether it can give the same records again, as exactly-once needs. */
  boolean canReplay();

  /** What its positions count: {@code bytes} or {@code offsets}. */
  default String unit() {
    return "bytes";
  }

  /** Where each sink stands, by the state directory. It writes nothing, and takes no lock. */
  default Function<Output, Backlog> status() throws IOException {
    return output -> Backlog.NONE;
  }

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

    /** Where the sink stood after the last batch. */
    default Backlog backlog(Output output) {
      return Backlog.NONE;
    }

    /** The input that cannot be read, and has been left aside, in words. */
    default List<String> damage() {
      return List.of();
    }

    /** Delivers what has been taken from the source and cannot be read again, before a stop. */
    default void drain() throws IOException {}
  }
}
