package dev.sinkpool.spark.internal.versions;

import java.util.Map;
import java.util.OptionalLong;
import java.util.UUID;
import org.apache.spark.sql.SparkSession;
import scala.Option;

/** The queries of Structured Streaming that run in this application, in any of its sessions. */
public final class ActiveQueries {
  private ActiveQueries() {}

  /** The session of a batch is a clone, whose own list of queries is empty. */
  public static Map<?, ?> byId(SparkSession spark) {
    return (Map<?, ?>) SparkReflection.call(spark.sharedState(), "activeStreamingQueries");
  }

  /**
   * False for a query that ends by itself, as under the trigger {@code availableNow}, or has ended.
   */
  public static boolean isEndless(UUID id) {
    Option<SparkSession> spark = SparkSession.getDefaultSession();
    Object query = spark.isEmpty() ? null : byId(spark.get()).get(id);
    return query != null && triggerMillis(query).isPresent();
  }

  /**
   * The interval of a query's trigger, which may be 0; nothing if it is one that ends the query.
   */
  public static OptionalLong triggerMillis(Object query) {
    Object trigger = SparkReflection.call(query, "trigger");
    return trigger.getClass().getSimpleName().matches("(AvailableNow|OneTime)Trigger.?")
        ? OptionalLong.empty()
        : OptionalLong.of(
            trigger.getClass().getSimpleName().equals("ProcessingTimeTrigger")
                ? (Long) SparkReflection.call(trigger, "intervalMs")
                : 0);
  }
}
