package dev.sinkpool.spark.internal.letters;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.database.TableFactory;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import java.io.File;
import java.net.URI;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.Path;

/** Makes the sinks that {@code DeadLetters} and the data source offer. */
public final class LetterSinks {
  /** The columns of a table of dead letters, in format version 1. */
  private static final Schema ROW =
      new Schema(
          List.of(
              new Schema.Field("version", Schema.Type.INT),
              new Schema.Field("rejected_at", Schema.Type.INSTANT),
              new Schema.Field("sink", Schema.Type.TEXT),
              new Schema.Field("reason", Schema.Type.TEXT),
              new Schema.Field("origin", Schema.Type.TEXT),
              new Schema.Field("record", Schema.Type.TEXT)));

  private LetterSinks() {}

  public static Sink<DeadLetter> inTable(String table, Sink<?> beside) {
    if (!(beside.factory() instanceof TableFactory<?> database)) {
      throw new InvalidSettingException(
          "table", Text.quote(table), beside + " has no database to hold it");
    }
    List<String> names = ROW.fields().stream().map(Schema.Field::name).toList();
    return of(
        database.sibling(
            table,
            ROW,
            (DeadLetter letter) ->
                Fields.of(
                    names,
                    1,
                    Instant.now().truncatedTo(ChronoUnit.MILLIS),
                    letter.sink(),
                    letter.reason(),
                    letter.origin(),
                    letter.record())));
  }

  /** {@code hadoop} has settings beyond those that Spark was started with. */
  public static Sink<DeadLetter> inDirectory(String directory, Map<String, Secret> hadoop) {
    URI uri = new Path(Require.notBlank("directory", directory)).toUri();
    return of(
        new DeadLetterFiles(
            uri.getScheme() == null ? new File(directory).getAbsoluteFile().toURI() : uri, hadoop));
  }

  /** For a dry run, which counts its bad records and keeps none. */
  public static Sink<DeadLetter> nowhere() {
    return of(new Nowhere());
  }

  private record Nowhere() implements ConnectionFactory<DeadLetter>, Connection<DeadLetter> {
    @Override
    public Connection<DeadLetter> open() {
      return this;
    }

    @Override
    public void send(DeadLetter letter) {}

    @Override
    public void flush() {}

    @Override
    public void commit() {}

    @Override
    public boolean isAlive() {
      return true;
    }

    @Override
    public void close() {}
  }

  /**
   * The pool is as large as any number of tasks, since one that waited would hold up its own sink's
   * connection.
   */
  private static Sink<DeadLetter> of(ConnectionFactory<DeadLetter> factory) {
    return Sink.of("dead-letters", factory, SinkSettings.builder().maxSize(1_024).build());
  }
}
