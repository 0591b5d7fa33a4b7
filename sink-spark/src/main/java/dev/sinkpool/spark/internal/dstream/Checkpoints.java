package dev.sinkpool.spark.internal.dstream;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.commits.BatchHistory;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.streaming.Checkpoint;
import org.apache.spark.streaming.StreamingContext;
import org.apache.spark.streaming.Time;
import org.apache.spark.streaming.dstream.DStream;
import org.apache.spark.streaming.dstream.ReceiverInputDStream;
import scala.Option;

/** What it takes for a batch time to stand for the same records after a restart. */
public final class Checkpoints {
  private static final Pattern CHECKPOINT_FILE = Pattern.compile("checkpoint-(\\d+)");
  private static final Duration LONGEST_WAIT = Duration.ofMinutes(2);

  private Checkpoints() {}

  public static void requirePossible(DStream<?> stream, String sink) {
    String obstacle = null;
    if (hasReceiver(stream)) {
      obstacle = "the stream comes from a receiver, such as a socket, which cannot replay";
    } else if (stream.context().checkpointDir() == null) {
      obstacle = "the stream has no checkpoint; call checkpoint() on its context first";
    } else if (stream.context().sparkContext().getConf().getInt("spark.streaming.concurrentJobs", 1)
        > 1) {
      obstacle = "spark.streaming.concurrentJobs lets batches overtake each other";
    }
    if (obstacle != null) {
      throw new IllegalArgumentException("sink " + sink + " is exactly-once, but " + obstacle);
    }
  }

  private static boolean hasReceiver(DStream<?> stream) {
    boolean found = stream instanceof ReceiverInputDStream;
    for (var parents = stream.dependencies().iterator(); !found && parents.hasNext(); ) {
      found = hasReceiver(parents.next());
    }
    return found;
  }

  /**
   * No batch commits before its checkpoint is written. So a ledger that is ahead of the checkpoint
   * shows that an older copy was restored, whose batch times stand for other records. That is noted
   * for good, since Spark at once writes newer checkpoints.
   */
  public static void requireLedgerNotAhead(SinkClient<?> client, String stream) {
    StreamingContext context = StreamingContext.getActive().get();
    if (!context.isCheckpointPresent()) {
      return;
    }
    // A stream that lags has planned later batches than the one that its checkpoint is named after.
    Checkpoint checkpoint = context.initialCheckpoint();
    long restored =
        Stream.of(checkpoint.pendingTimes())
            .mapToLong(Time::milliseconds)
            .reduce(checkpoint.checkpointTime().milliseconds(), Math::max);
    boolean isAhead =
        client.withLedger(
            ledger -> {
              if (ledger.end(stream, BatchHistory.SHARD) > restored + 1) {
                ledger.note(stream, BatchHistory.SHARD, "ahead of its checkpoint");
                return true;
              }
              return !ledger.notes(stream).isEmpty();
            });
    if (isAhead) {
      throw new FatalException(
          client.sink()
              + ": the ledger is ahead of the checkpoint, which must be an older copy."
              + " Start with an empty checkpoint directory, from where the table's rows end");
    }
  }

  /**
   * Whether this is the batch at which the stream had stopped, by the checkpoint that it is
   * restored from.
   */
  public static boolean wasBegun(Time time) {
    Option<StreamingContext> context = StreamingContext.getActive();
    return context.isDefined()
        && context.get().isCheckpointPresent()
        && Stream.of(context.get().initialCheckpoint().pendingTimes())
            .mapToLong(Time::milliseconds)
            .min()
            .equals(OptionalLong.of(time.milliseconds()));
  }

  /**
   * Spark starts a batch before it has checkpointed what the batch holds. After a crash in between,
   * the same time would be given to other records, and skipping them would lose them.
   */
  public static void awaitCheckpoint(Time time) throws IOException, InterruptedException {
    StreamingContext context = StreamingContext.getActive().get();
    Path directory = new Path(context.checkpointDir());
    var files = directory.getFileSystem(context.sparkContext().hadoopConfiguration());
    Instant limit = Instant.now().plus(LONGEST_WAIT);
    for (long pause = 2; Instant.now().isBefore(limit); pause = Math.min(200, pause * 2)) {
      for (var file :
          files.listStatus(directory, path -> CHECKPOINT_FILE.matcher(path.getName()).matches())) {
        if (Long.parseLong(file.getPath().getName().replaceAll("\\D", "")) >= time.milliseconds()) {
          return;
        }
      }
      Thread.sleep(pause);
    }
    throw new FatalException(
        "Spark wrote no checkpoint for the batch of "
            + time
            + " to "
            + directory
            + " within "
            + Text.duration(LONGEST_WAIT));
  }
}
