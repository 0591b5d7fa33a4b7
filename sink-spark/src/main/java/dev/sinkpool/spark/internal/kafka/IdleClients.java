package dev.sinkpool.spark.internal.kafka;

import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.spark.SparkEnv;
import org.apache.spark.kafka010.KafkaConfigUpdater;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps Kafka's clients between batches, since each has to log in, and closes those that sit idle.
 */
final class IdleClients<C extends AutoCloseable> {
  private static final Logger log = LoggerFactory.getLogger(IdleClients.class);
  private static final Executor LATER = CompletableFuture.delayedExecutor(60, TimeUnit.SECONDS);

  private final Function<Map<String, Object>, C> open;
  private final Deque<Idle<C>> idle = new ConcurrentLinkedDeque<>();

  /** The ticket tells one stay of a client from the next. */
  private record Idle<C>(Map<String, Object> settings, C client, Object ticket) {}

  IdleClients(Function<Map<String, Object>, C> open) {
    this.open = open;
  }

  C take(Map<String, Object> settings) {
    for (Idle<C> candidate : List.copyOf(idle)) {
      if (candidate.settings().equals(settings) && idle.remove(candidate)) {
        return candidate.client();
      }
    }
    if (SparkEnv.get() == null) { // A command such as check starts no Spark.
      return open.apply(settings);
    }
    // This adds Spark's delegation token, if it has one for the cluster.
    scala.collection.immutable.Map<String, Object> given =
        scala.collection.immutable.Map$.MODULE$.empty();
    for (Map.Entry<String, Object> setting : settings.entrySet()) {
      given = SparkReflection.updated(given, setting.getKey(), setting.getValue());
    }
    return open.apply(
        new KafkaConfigUpdater("sinkpool", given).setAuthenticationConfigIfNeeded().build());
  }

  void giveBack(Map<String, Object> settings, C client) {
    Idle<C> stay = new Idle<>(settings, client, new Object());
    idle.push(stay);
    LATER.execute(
        () -> {
          if (idle.remove(stay)) {
            close(client);
          }
        });
  }

  void close(C client) {
    try {
      client.close();
    } catch (Exception e) {
      log.debug("closing a Kafka client failed", e);
    }
  }
}
