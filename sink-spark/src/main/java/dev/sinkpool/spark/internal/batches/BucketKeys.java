package dev.sinkpool.spark.internal.batches;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.rows.Spread;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.JavaRDD;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A digest of the keys in one bucket of a batch, in whatever order they come. Each bucket commits
 * it with its rows. If the query has changed before the rest of the batch is written, it shows
 * whether rows would move into or out of a committed bucket.
 */
public final class BucketKeys {
  /** The note on a bucket that has not committed any keys. */
  static final String NOT_NOTED = "-";

  private static final Logger log = LoggerFactory.getLogger(BucketKeys.class);

  private long count;
  private long sum;

  public void add(Spread.Dealt row) {
    count++;
    sum += row.keyHash();
  }

  /** The words of the bucket's note in the ledger. */
  String note(long batchId, long rejected) {
    return digest(batchId) + rejected;
  }

  private String digest(long batchId) {
    return batchId + " " + count + " " + Long.toHexString(sum) + " ";
  }

  /** What the buckets with these notes have committed of a batch. */
  public static Counts totals(long batchId, Collection<String> notes) {
    return notes.stream()
        .filter(note -> note.startsWith(batchId + " "))
        .map(note -> note.split(" "))
        .map(
            words ->
                new Counts(
                    Long.parseLong(words[1]) - Long.parseLong(words[3]), Long.parseLong(words[3])))
        .reduce(Counts.NONE, Counts::plus);
  }

  /** Throws unless each committed bucket would get the keys that its note tells of. */
  public static void requireUnchanged(
      Sink<?> sink,
      BatchNote begun,
      Map<Integer, String> committed,
      JavaRDD<Spread.Dealt> buckets) {
    long id = begun.batch().id();
    List<String> now =
        buckets
            .mapPartitions(
                rows -> {
                  BucketKeys keys = new BucketKeys();
                  rows.forEachRemaining(keys::add);
                  return List.of(keys.digest(id)).iterator();
                })
            .collect();
    committed.forEach(
        (bucket, note) -> {
          if (!note.startsWith(id + " ")) {
            log.warn(
                "{}: bucket {} of {} was committed by release 1.1, which did not note its keys; it is taken to be unchanged",
                sink,
                bucket,
                begun.batch());
          } else if (!note.startsWith(now.get(bucket))) {
            throw changed(sink, begun);
          }
        });
  }

  public static FatalException changed(Sink<?> sink, BatchNote begun) {
    return new FatalException(
        sink
            + ": "
            + begun.batch()
            + " is half written, and its spread-by columns "
            + begun.spread().columns()
            + " no longer have the same values and types, so going on would lose some rows and double others."
            + " Finish it with those columns as they were, with dead-letter-dir for the rows that are bad, and change them afterwards."
            + " Or delete its rows from the table, and go on from it under "
            + begun.batch().anotherName());
  }
}
