package dev.sinkpool.bench;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.http.Http;
import dev.sinkpool.servers.HttpCollector;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.apache.spark.api.java.function.ForeachPartitionFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** DataFrames to an API that only counts their rows. */
final class HttpCase {
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private HttpCase() {}

  static void run(Bench bench) throws Exception {
    if (bench.wants("http-lines")) {
      lines(bench);
    }
    if (bench.wants("http-each")) {
      each(bench);
    }
  }

  /** The peer is no program, but the time that the server's delay and the concurrency leave. */
  private static void each(Bench bench) throws Exception {
    long count = bench.scaled(4_000);
    int concurrency = 8;
    long delayMillis = 20;
    try (var session = new Session(Map.of());
        var server = new HttpCollector()) {
      int tasks = Session.PARTITIONS;
      Dataset<Row> rows = session.rows(session.generated(0, count, tasks));
      server.answer(
          post -> {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(delayMillis));
            return HttpCollector.Reply.OK;
          });
      Map<String, String> options =
          Map.of("format", "json", "method", "PATCH", "concurrency", "" + concurrency);
      bench.race(
          "http-each",
          0.9,
          count,
          () -> {
            long before = server.requests();
            Cost cost = Race.timed(() -> write(rows, server.url() + "/{id}", options));
            Race.requireArrived(server.requests() - before, count);
            return cost;
          },
          () ->
              new Cost(
                  TimeUnit.MILLISECONDS.toNanos(count * delayMillis) / concurrency / tasks,
                  0,
                  0,
                  0));
    }
  }

  private static void write(Dataset<Row> rows, String url, Map<String, String> options) {
    rows.write()
        .format("sinkpool")
        .mode("append")
        .option("type", "http")
        .option("url", url)
        .options(options)
        .save();
  }

  /** The server answers at once, so that the clients decide the time. */
  private static void lines(Bench bench) throws Exception {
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
      int batch = Http.from(ConfigFactory.parseMap(Map.of("url", url))).defaultFlushRecords();
      bench.race(
          "http-lines",
          1.0,
          count,
          side.apply(() -> write(rows, url, Map.of())),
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
