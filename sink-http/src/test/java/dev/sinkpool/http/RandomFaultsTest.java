package dev.sinkpool.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.servers.HttpCollector.Post;
import dev.sinkpool.servers.HttpCollector.Reply;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * An API refuses records, throttles, drops answers and lets tokens expire, all at random. It
 * honours {@code Idempotency-Key}. {@code -Dseeds=N} runs more seeds.
 */
class RandomFaultsTest extends HttpFixture {
  @AutoClose private final HttpCollector api = new HttpCollector();
  @AutoClose private final HttpCollector issuer = new HttpCollector();
  private final List<JsonNode> stored = new ArrayList<>();
  private final Map<String, String> requestsByKey = new HashMap<>();
  private final Map<String, Reply> repliesByKey = new HashMap<>();
  private final Set<Fault> met = EnumSet.noneOf(Fault.class);
  private int token;

  private enum Fault {
    EXPIRED,
    THROTTLED,
    FAILED,
    REQUEST_LOST,
    ANSWER_LOST,
    STILL_WORKING,
    ISSUER_AWAY
  }

  RandomFaultsTest() throws IOException {}

  static Stream<Arguments> runs() {
    return IntStream.range(0, Integer.getInteger("seeds", 1))
        .boxed()
        .flatMap(seed -> Stream.of(ApiShape.values()).map(shape -> Arguments.of(shape, seed)));
  }

  @ParameterizedTest
  @MethodSource("runs")
  void everyRecordIsStoredOnceOrIsADeadLetter(ApiShape shape, int seed) {
    Random random = new Random(seed);
    api.answer(post -> answer(post, shape, random));
    issuer.answer(post -> issue(random));
    boolean isOneByOne = shape == ApiShape.ONE_BY_ONE || shape == ApiShape.ONE_BY_URL;
    // Records have few ids, and some are alike, which must not be taken for each other.
    List<Fields> rows =
        IntStream.range(0, isOneByOne ? 250 : 800)
            .mapToObj(i -> row(random.nextInt(12), random.nextInt(30) == 0 ? "bad" : i / 3))
            .toList();

    sink(
            api.url() + shape.path,
            shape.settings
                + (isOneByOne ? "concurrency = 8\n" : "")
                + "oauth { token-url = \"%s\", client-id = a, client-secret = b }"
                    .formatted(issuer.url()),
            flushing(25))
        .write(rows);

    Map<Boolean, List<String>> byBadness =
        lines(rows).stream().collect(Collectors.partitioningBy(line -> line.contains("bad")));
    assertThat(stored.stream().map(JsonNode::toString).sorted().toList())
        .isEqualTo(byBadness.get(false).stream().sorted().toList());
    assertThat(letters.records())
        .extracting(DeadLetter::record)
        .containsExactlyInAnyOrderElementsOf(byBadness.get(true));
    assertThat(reasons()).allMatch(reason -> reason.contains("why"));
    assertThat(met).hasSizeGreaterThanOrEqualTo(5);
    if (shape == ApiShape.ONE_BY_URL) {
      assertThat(
              stored.stream()
                  .collect(
                      Collectors.groupingBy(
                          record -> record.get("id"),
                          Collectors.mapping(
                              record -> record.get("v").asInt(), Collectors.toList())))
                  .values())
          .allSatisfy(versions -> assertThat(versions).isSorted());
    } else if (shape == ApiShape.LINES || shape == ApiShape.ARRAY) {
      assertThat(stored).map(JsonNode::toString).isEqualTo(byBadness.get(false));
    }
  }

  private synchronized Reply issue(Random random) {
    return strikes(Fault.ISSUER_AWAY, random)
        ? new Reply(503, "")
        : new Reply(200, "{\"access_token\":\"t" + token + "\"}");
  }

  private synchronized Reply answer(Post post, ApiShape shape, Random random) {
    String key = post.headers().getFirst("Idempotency-Key");
    String request = post.uri() + post.body();
    if (!requestsByKey.computeIfAbsent(key, same -> request).equals(request)) {
      return new Reply(403, "the key was used for another request");
    }
    if (stored.size() > 50 && strikes(Fault.EXPIRED, random)) {
      token++;
    }
    if (!post.headers().getFirst("Authorization").equals("Bearer t" + token)) {
      return new Reply(401, "");
    } else if (strikes(Fault.THROTTLED, random)) {
      return new Reply(429, "", Map.of("Retry-After", "0.01"));
    } else if (strikes(Fault.FAILED, random)) {
      return new Reply(random.nextBoolean() ? 500 : 504, "");
    } else if (strikes(Fault.REQUEST_LOST, random)) {
      throw new IllegalStateException("the request is lost");
    } else if (repliesByKey.containsKey(key) && random.nextBoolean()) {
      met.add(Fault.STILL_WORKING);
      return new Reply(409, "");
    }
    List<JsonNode> records = shape.recordsIn(post);
    if (records.size() > 20) {
      return new Reply(413, "");
    }
    Reply reply =
        repliesByKey.computeIfAbsent(
            key,
            same ->
                shape.take(
                    records,
                    record ->
                        record.get("v").isTextual()
                            ? 422
                            : shape.answersForEach() && random.nextInt(30) == 0 ? 429 : 201,
                    stored));
    if (strikes(Fault.ANSWER_LOST, random)) {
      throw new IllegalStateException("the answer is lost");
    }
    return reply;
  }

  private boolean strikes(Fault fault, Random random) {
    boolean strikes = random.nextInt(15) == 0;
    if (strikes) {
      met.add(fault);
    }
    return strikes;
  }
}
