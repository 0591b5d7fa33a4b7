package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.pipeline.internal.input.FileRange;
import dev.sinkpool.pool.Span;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** Cuts what is new in the files into a batch of bounded size, and that into ranges for tasks. */
record FileBatches(String source, int maxRecordSize, int maxBatchSize, Duration settleTime) {
  private static final long SMALLEST_RANGE = 1 << 20;
  private static final long LARGEST_RANGE = 64 << 20;
  private static final int MOST_RANGES = 1_000;

  /** A range of a file, and its span in positions and ledgers. */
  record Part(FileRange range, Span span) {
    /** The same part, from a later position. */
    Part narrowedTo(Span rest) {
      return new Part(range.isUnfinishedRecord() ? range : range.startingAt(rest.from()), rest);
    }
  }

  List<Part> next(List<Inbox.Entry> files, Progress progress, int parallelism) throws IOException {
    long backlog =
        files.stream()
            .mapToLong(
                entry ->
                    Math.max(0, entry.end().offset() - progress.lowest(entry.known().shard(), 0)))
            .sum();
    long rangeSize =
        Math.min(
            maxBatchSize,
            Math.max(
                SMALLEST_RANGE,
                Math.min(LARGEST_RANGE, Math.min(backlog, maxBatchSize) / parallelism)));
    List<Part> parts = new ArrayList<>();
    long size = 0;
    for (Inbox.Entry entry : files) {
      String shard = entry.known().shard();
      long end = entry.end().offset();
      long from = progress.lowest(shard, 0);
      while (from < end && size < maxBatchSize && parts.size() < MOST_RANGES) {
        // Gzip can only be read from its start, so it is not split.
        long until =
            entry.file().isGzip() || end - from <= rangeSize
                ? end
                : Math.min(end, entry.file().cutAfter(from, from + rangeSize, maxRecordSize));
        parts.add(new Part(range(entry, from, until, false), new Span(source, shard, from, until)));
        size += until - from;
        from = until;
      }
      if (from >= end
          && entry.end().isRagged()
          && hasSettled(entry)
          && progress.lowest(raggedShard(entry), 0) == 0) {
        parts.add(
            new Part(range(entry, end, end, true), new Span(source, raggedShard(entry), 0, 1)));
      }
    }
    return parts;
  }

  /**
   * Half a record is reported under a shard of its own. The file's position stays before it, so the
   * record is still delivered if its writer finishes it.
   */
  static String raggedShard(Inbox.Entry entry) {
    return entry.known().shard() + "#ragged at " + entry.end().offset();
  }

  private FileRange range(Inbox.Entry entry, long from, long until, boolean isUnfinishedRecord) {
    return new FileRange(
        entry.file(),
        entry.known().length(),
        entry.known().tailDigest(),
        from,
        until,
        isUnfinishedRecord,
        maxRecordSize);
  }

  private boolean hasSettled(Inbox.Entry entry) {
    return settleTime.isZero() || entry.modified().plus(settleTime).isBefore(Instant.now());
  }
}
