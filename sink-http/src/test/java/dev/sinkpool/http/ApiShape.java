package dev.sinkpool.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sinkpool.servers.HttpCollector.Post;
import dev.sinkpool.servers.HttpCollector.Reply;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * The shapes of API that the formats are for: how each reads a request, and how it answers for
 * single records.
 */
enum ApiShape {
  LINES("", ""),
  ARRAY("", "format = json-array, wrap-in = records"),
  ARRAY_WITH_RESULTS(
      "",
      "format = json-array, wrap-in = records, results { path = items, ok = index.status, reason = index.error }"),
  ONE_BY_ONE("", "format = json"),
  ONE_BY_URL("/{id}", "format = json, method = patch"),
  BULK("/_bulk", "format = bulk");

  final String path;
  final String settings;

  ApiShape(String path, String settings) {
    this.path = path;
    this.settings = settings + "\n";
  }

  /** Whether the API keeps the good records of a request that has bad ones. */
  boolean answersForEach() {
    return this == ARRAY_WITH_RESULTS || this == BULK;
  }

  List<JsonNode> recordsIn(Post post) {
    List<JsonNode> records = new ArrayList<>();
    if (this == ARRAY || this == ARRAY_WITH_RESULTS) {
      HttpFixture.json(post.body()).required("records").forEach(records::add);
    } else {
      post.lines().stream()
          .map(HttpFixture::json)
          .filter(line -> !line.has("create"))
          .forEach(records::add);
    }
    return records;
  }

  /** Stores what the statuses allow, and answers. */
  Reply take(List<JsonNode> records, ToIntFunction<JsonNode> statusOf, List<JsonNode> stored) {
    List<Integer> statuses = records.stream().map(statusOf::applyAsInt).toList();
    int worst = Collections.max(statuses);
    if (!answersForEach() && worst != 201) {
      return new Reply(worst, "why");
    }
    IntStream.range(0, records.size())
        .filter(i -> statuses.get(i) == 201)
        .forEach(i -> stored.add(records.get(i)));
    return new Reply(
        200,
        "{\"items\":"
            + statuses.stream()
                .map(status -> "{\"index\":{\"status\":" + status + ",\"error\":\"why\"}}")
                .toList()
            + "}");
  }
}
