package dev.sinkpool.pipeline.internal.state;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.sinkpool.spark.internal.files.DurableFiles;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * How far each sink has got in each shard, kept in one JSON file; docs/guarantees.md has the
 * format. It is used in place of Spark's checkpoint, which holds serialized code and settings, and
 * so does not survive an upgrade.
 */
public final class StateDirectory implements Closeable {
  private static final int VERSION = 3;
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .enable(
              DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES,
              DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES);

  private final Path file;
  private final @Nullable FileChannel lock;
  private Stored state;

  /**
   * The positions are by source, then by sink, then by shard; the ledgers' streams by source and
   * sink; the tables of change events by sink.
   */
  record Stored(
      int version,
      List<KnownFile> files,
      Map<String, Map<String, Map<String, Long>>> positions,
      Map<String, Map<String, String>> streams,
      Map<String, String> tables,
      Map<String, Committed> failed) {}

  /** What a sink has committed of a batch that has failed. */
  public record Committed(long written, long rejected) {}

  private StateDirectory(Path file, @Nullable FileChannel lock, Stored state) {
    this.file = file;
    this.lock = lock;
    this.state = state;
  }

  /** Makes something that will close the state when it is closed itself. */
  public interface Owner<V> {
    V of(StateDirectory state) throws IOException;
  }

  /** Opens or creates the directory, locks it against other runs, and hands it to its owner. */
  public static <V> V open(Path directory, Owner<V> owner) throws IOException {
    FileChannel lock = lock(directory, "lock", "run");
    try {
      return owner.of(of(directory, lock));
    } catch (IOException | RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  /**
   * Locks a file of the directory, until the channel is closed, against another process that does
   * the same work.
   */
  public static FileChannel lock(Path directory, String name, String work) throws IOException {
    FileChannel lock =
        FileChannel.open(
            Files.createDirectories(directory).resolve(name),
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE);
    if (lock.tryLock() == null) {
      lock.close();
      throw new IOException("the state directory " + directory + " is in use by another " + work);
    }
    return lock;
  }

  /** The state as it is now, while a run may hold it. Saving it does nothing. */
  public static StateDirectory glance(Path directory) throws IOException {
    return of(directory, null);
  }

  private static StateDirectory of(Path directory, @Nullable FileChannel lock) throws IOException {
    Path file = directory.resolve("state.json");
    return new StateDirectory(
        file,
        lock,
        Files.exists(file)
            ? read(file)
            : new Stored(
                VERSION,
                List.of(),
                new TreeMap<>(),
                new TreeMap<>(),
                new TreeMap<>(),
                new TreeMap<>()));
  }

  private static Stored read(Path file) throws IOException {
    String flaw = "it has no version";
    try {
      JsonNode tree = JSON.readTree(file.toFile());
      int version = tree.path("version").asInt();
      if (version > VERSION) {
        throw new IOException(
            file + " has format version " + version + ", and was written by a later release");
      }
      if (version == 1) {
        ((ObjectNode) tree).putObject("streams");
      }
      if (version == 1 || version == 2) {
        ((ObjectNode) tree).put("version", VERSION).putObject("tables");
        ((ObjectNode) tree).putObject("failed");
      }
      if (version >= 1) {
        return JSON.treeToValue(tree, Stored.class);
      }
    } catch (JsonProcessingException e) {
      flaw = e.getOriginalMessage();
    }
    throw new IOException(
        file
            + " is damaged ("
            + flaw
            + "); restore it, or remove it to read the source from its start");
  }

  /** When the state was last saved; the end of time if it never was. */
  public Instant savedAt() throws IOException {
    return Files.exists(file) ? Files.getLastModifiedTime(file).toInstant() : Instant.MAX;
  }

  public List<KnownFile> files() {
    return state.files();
  }

  public void setFiles(List<KnownFile> files) {
    state =
        new Stored(
            VERSION,
            List.copyOf(files),
            state.positions(),
            state.streams(),
            state.tables(),
            state.failed());
  }

  /** A sink's next position in each shard. Changes to the map last from the next {@link #save}. */
  public synchronized Map<String, Long> positions(String source, String sink) {
    // A meter reads them from another thread.
    return state
        .positions()
        .computeIfAbsent(source, name -> new ConcurrentSkipListMap<>())
        .compute(
            sink,
            (name, known) ->
                known instanceof ConcurrentSkipListMap
                    ? known
                    : new ConcurrentSkipListMap<>(known == null ? Map.of() : known));
  }

  /** The name under which each exactly-once sink's ledger knew the source at the last run. */
  public Map<String, String> streams(String source) {
    return state.streams().computeIfAbsent(source, name -> new TreeMap<>());
  }

  /** The table whose change events each sink without {@code from-table} has had. */
  public Map<String, String> tables() {
    return state.tables();
  }

  /** For each sink whose last batch has failed, what is committed of that batch. */
  public Map<String, Committed> failed() {
    return state.failed();
  }

  /** The sinks that have positions, whether or not they are still configured. */
  public Set<String> sinks(String source) {
    return Set.copyOf(state.positions().getOrDefault(source, Map.of()).keySet());
  }

  /** Drops shards from the positions of every sink, also of one that is no longer configured. */
  public void forget(String source, Set<String> shards) {
    state
        .positions()
        .getOrDefault(source, Map.of())
        .values()
        .forEach(positions -> positions.keySet().removeAll(shards));
  }

  public synchronized void save() throws IOException {
    if (lock == null) {
      return;
    }
    Path draft = file.resolveSibling(".state.json.tmp");
    Files.write(draft, JSON.writerWithDefaultPrettyPrinter().writeValueAsBytes(state));
    DurableFiles.publish(draft, file);
  }

  @Override
  public void close() throws IOException {
    if (lock != null) {
      lock.close();
    }
  }
}
