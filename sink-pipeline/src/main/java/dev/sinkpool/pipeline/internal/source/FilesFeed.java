package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.pipeline.internal.Backlog;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.input.FileRange;
import dev.sinkpool.pipeline.internal.input.JsonRecord;
import dev.sinkpool.pipeline.internal.state.KnownFile;
import dev.sinkpool.pipeline.internal.state.StateDirectory;
import dev.sinkpool.pool.commits.Counts;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.util.TaskCompletionListener;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The open files source. The driver plans ranges, and the executors read them. */
final class FilesFeed implements Source.Feed {
  private static final Logger log = LoggerFactory.getLogger(FilesFeed.class);

  private final JavaStreamingContext spark;
  private final Outputs outputs;
  private final StateDirectory state;
  private final Inbox inbox;
  private final FileProofs proofs;
  private final FileBatches batches;
  private final Progress progress;
  private final boolean once;
  private volatile List<Inbox.Entry> files;

  FilesFeed(
      JavaStreamingContext spark,
      Outputs outputs,
      StateDirectory state,
      Inbox inbox,
      FileProofs proofs,
      FileBatches batches,
      Progress progress,
      boolean once)
      throws IOException {
    this.spark = spark;
    this.outputs = outputs;
    this.state = state;
    this.inbox = inbox;
    this.proofs = proofs;
    this.batches = batches;
    this.progress = progress;
    this.once = once;
    look(); // It takes two looks to forget a file.
    this.files = look();
    progress.settle();
  }

  @Override
  public boolean deliver() throws IOException {
    files = once ? files : look();
    List<FileBatches.Part> parts = List.of();
    try {
      List<FileBatches.Part> batch =
          batches.next(files, progress, spark.sparkContext().defaultParallelism());
      parts = batch;
      if (!batch.isEmpty()) {
        outputs.writeBatch(output -> write(batch, output));
      }
      return batch.isEmpty();
    } catch (BadRecordException e) {
      releaseUndelivered(parts);
      throw e;
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      if (e instanceof SinkException
          || (!(e instanceof NoSuchFileException)
              && parts.stream().allMatch(part -> part.range().isIntact()))) {
        throw e;
      }
      List<Inbox.Entry> planned = files;
      files = look();
      if (files.equals(planned)) {
        throw e;
      }
      log.warn("a file was moved or replaced while it was being read; planning the batch again");
      return false;
    }
  }

  @Override
  public Backlog backlog(Output output) {
    return backlog(files, progress, output);
  }

  static Backlog backlog(List<Inbox.Entry> files, Progress progress, Output output) {
    Backlog backlog = Backlog.NONE;
    for (Inbox.Entry file : files) {
      backlog =
          backlog.plus(
              progress.positionOf(output, file.known().shard()).orElse(0), file.end().offset());
    }
    return backlog;
  }

  @Override
  public List<String> damage() {
    return inbox.damage();
  }

  /** The user may now mend the bad line. That must not make a new file of what was delivered. */
  private void releaseUndelivered(List<FileBatches.Part> batch) throws IOException {
    Map<String, Long> delivered = progress.furthest();
    Set<String> seen = new HashSet<>();
    for (FileBatches.Part part : batch) {
      String shard = part.span().shard();
      if (!part.range().isUnfinishedRecord() && seen.add(shard) && part.range().isIntact()) {
        long length = delivered.getOrDefault(shard, 0L);
        String tailDigest = part.range().file().tailDigestAt(length);
        state.setFiles(
            state.files().stream()
                .map(known -> known.shard().equals(shard) ? known.upTo(length, tailDigest) : known)
                .toList());
      }
    }
    List<KnownFile> released =
        state.files().stream().filter(known -> seen.contains(known.shard())).toList();
    state.save();
    outputs.all().forEach(output -> proofs.note(output, released));
  }

  private List<Inbox.Entry> look() throws IOException {
    List<KnownFile> before = state.files();
    List<Inbox.Entry> found = inbox.scan();
    Set<String> shards =
        Stream.concat(
                state.files().stream().map(KnownFile::shard),
                found.stream()
                    .filter(entry -> entry.end().isRagged())
                    .map(FileBatches::raggedShard))
            .collect(Collectors.toSet());
    // In this order, or a crash could leave positions for a later file of that name to inherit.
    progress.keepOnly(shards::contains);
    if (!state.files().equals(before)) {
      state.save();
    }
    return found;
  }

  private Counts write(List<FileBatches.Part> batch, Output output) throws IOException {
    List<FileBatches.Part> parts =
        batch.stream()
            .map(part -> part.narrowedTo(progress.missing(output, part.span())))
            .filter(part -> part.span().from() < part.span().until())
            .toList();
    Set<String> shards =
        parts.stream().map(part -> part.span().shard()).collect(Collectors.toSet());
    proofs.note(
        output, state.files().stream().filter(known -> shards.contains(known.shard())).toList());
    OneTableEach tables = progress.tables(false);
    if (output.couldMixTables() && !parts.isEmpty()) {
      tables.settle(output, read(parts));
    }
    Counts totals = Counts.NONE;
    // Side by side, an earlier record could overtake the later one that replaces it.
    int together = output.dependsOnOrder() ? 1 : parts.size();
    for (int from = 0; from < parts.size(); from += together) {
      List<FileBatches.Part> some = parts.subList(from, from + together);
      totals =
          progress.deliver(
              output,
              tables.guard(output, read(some)),
              some.stream().map(FileBatches.Part::span).toList(),
              totals);
    }
    return totals;
  }

  private JavaRDD<JsonRecord> read(List<FileBatches.Part> parts) {
    // In the closure, since Spark may be set to copy a collection with Kryo, which cannot.
    List<FileRange> ranges = parts.stream().map(FileBatches.Part::range).toList();
    return spark
        .sparkContext()
        .parallelize(IntStream.range(0, ranges.size()).boxed().toList(), ranges.size())
        .flatMap(index -> ranges.get(index).records(FilesFeed::closeWithTask));
  }

  private static void closeWithTask(Closeable file) {
    TaskContext.get()
        .addTaskCompletionListener(
            (TaskCompletionListener)
                task -> {
                  try {
                    file.close();
                  } catch (IOException e) {
                    log.debug("closing an input file failed", e);
                  }
                });
  }

  @Override
  public void close() throws IOException {
    state.close();
  }
}
