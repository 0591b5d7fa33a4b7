package dev.sinkpool.spark;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.internal.Digest;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.UUID;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.StreamingQuery;

/**
 * What a batch of rows is known by.
 *
 * @param content a digest of what the batch was planned to hold
 * @param run the run of the query that writes it
 */
record BatchIdentity(String stream, long id, String content, String run) {
  /**
   * In place of what a batch job, unlike a query, cannot tell. Its author vouches for its number.
   */
  static final String UNKNOWN = "-";

  boolean isOfQuery() {
    return !run.equals(UNKNOWN);
  }

  /**
   * Spark plans a batch by writing its offsets and the time to the checkpoint, and a replay reads
   * that file.
   */
  static BatchIdentity ofQuery(SparkSession spark, long id) throws IOException {
    String queryId = spark.sparkContext().getLocalProperty("sql.streaming.queryId");
    // The session of a batch is a clone, whose own list of queries is empty.
    StreamingQuery query =
        queryId == null
            ? null
            : (StreamingQuery)
                ((Map<?, ?>) call(spark.sharedState(), "activeStreamingQueries"))
                    .get(UUID.fromString(queryId));
    if (query == null) {
      throw new FatalException(
          "Sinks.batches is for foreachBatch; outside a query, use Sinks.writeRows");
    }
    Path plan =
        new Path(
            new Path((String) call(query, "resolvedCheckpointRoot"), "offsets"),
            String.valueOf(id));
    try (InputStream in = plan.getFileSystem(spark.sessionState().newHadoopConf()).open(plan)) {
      return new BatchIdentity(
          "query " + queryId, id, Digest.hex(in.readAllBytes()), query.runId().toString());
    }
  }

  /** By name, since these classes are in other packages in Spark 4. */
  private static Object call(Object target, String method) {
    try {
      return target.getClass().getMethod(method).invoke(target);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this version of Spark has no " + method, e);
    }
  }
}
