package dev.sinkpool.bench;

import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.servers.HttpCollector;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.apache.spark.api.java.function.ForeachPartitionFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * A DataFrame as JSON Lines to an API that only counts them, so that the clients decide the time.
 */
final class HttpCase {
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private HttpCase() {}

  static void run(Bench bench) throws Exception {
    if (!bench.wants("http-lines")) {
      return;
    }
    long count = bench.scaled(1_000_000);
    try (var session = new Session(Map.of());
        var server = new HttpCollector()) {
      Dataset<Row> rows = session.rows(session.generated(0, count, Session.PARTITIONS));
      AtomicLong lines = new AtomicLong();
      server.answer(
          post -> {
            lines.addAndGet(post.body().lines().count());
            return HttpCollector.Reply.OK;
          });
      Function<Race.Work, Race.Side> side =
          work ->
              () -> {
                Cost cost = Race.timed(work);
                Race.requireArrived(lines.getAndSet(0), count);
                return cost;
              };
      String url = server.url();
      int batch = SinkSettings.builder().build().flushRecords();
      bench.race(
          "http-lines",
          0.95,
          count,
          side.apply(
              () ->
                  rows.write()
                      .format("sinkpool")
                      .mode("append")
                      .option("type", "http")
                      .option("url", url)
                      .save()),
          side.apply(
              () ->
                  rows.toJSON()
                      .foreachPartition(
                          (ForeachPartitionFunction<String>)
                              json -> postByHand(json, url, batch))));
    }
  }

  private static void postByHand(Iterator<String> records, String url, int batch)
      throws IOException, InterruptedException {
    while (records.hasNext()) {
      StringBuilder body = new StringBuilder();
      for (int i = 0; i < batch && records.hasNext(); i++) {
        body.append(records.next()).append('\n');
      }
      var post =
          HttpRequest.newBuilder(URI.create(url))
              .POST(HttpRequest.BodyPublishers.ofString(body.toString()));
      Race.requireArrived(
          CLIENT.send(post.build(), HttpResponse.BodyHandlers.discarding()).statusCode(), 200);
    }
  }
}
