package dev.sinkpool.spark;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import java.io.File;
import java.net.URI;
import java.util.Map;
import org.apache.hadoop.fs.Path;

/** Sinks for the records that other sinks reject; see {@link Sink#withDeadLetters}. */
public final class DeadLetters {
  private DeadLetters() {}

  /**
   * Writes files of JSON Lines into a directory, which is made when the first letter comes.
   *
   * @param directory a URI of any file system that Hadoop knows, or a local path
   */
  public static Sink<DeadLetter> in(String directory) {
    return in(directory, Map.of());
  }

  static Sink<DeadLetter> in(String directory, Map<String, Secret> hadoop) {
    URI uri = new Path(Require.notBlank("directory", directory)).toUri();
    return of(
        new DeadLetterFiles(
            uri.getScheme() == null ? new File(directory).getAbsoluteFile().toURI() : uri, hadoop));
  }

  /**
   * The pool is as large as any number of tasks, since one that waited would hold up its own sink's
   * connection.
   */
  static Sink<DeadLetter> of(ConnectionFactory<DeadLetter> factory) {
    return Sink.of("dead-letters", factory, SinkSettings.builder().maxSize(1_024).build());
  }
}
