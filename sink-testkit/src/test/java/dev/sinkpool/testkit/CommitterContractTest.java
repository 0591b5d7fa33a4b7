package dev.sinkpool.testkit;

import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.CommitterConnection;
import dev.sinkpool.api.CommitterFactory;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.PartWriter;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.testkit.engine.EngineTestKit;
import org.junit.platform.testkit.engine.Events;

/** The kit's checks of a committer, each on one that has the flaw which it looks for. */
class CommitterContractTest {
  enum Flaw {
    NONE,
    WRITES_TO_THE_TARGET,
    SHARES_A_PLACE,
    SHARES_A_STAGE,
    SKIPS_AN_EMPTY_LOAD,
    COMMITS_TWICE,
    COMMITS_WHAT_IS_LEFT,
    COMMITS_A_SHORT_PART,
    EMPTIES_THE_TARGET_FIRST,
    LEAVES_ITS_PLACES
  }

  private static volatile Flaw flaw = Flaw.NONE;

  /** A server without transactions, which holds lists by name. */
  private static final Map<String, List<String>> LISTS = new ConcurrentHashMap<>();

  private static final AtomicInteger READS = new AtomicInteger();

  private record Receipt(String place, long records) implements Serializable {}

  private static List<String> list(String name) {
    return LISTS.computeIfAbsent(name, same -> new ArrayList<>());
  }

  private record Lists(String name)
      implements CommitterFactory<String>,
          CommitterConnection<String>,
          Committer<String, String, Receipt> {
    @Override
    public CommitterConnection<String> open() {
      return this;
    }

    @Override
    public Set<Load.Feature> features() {
      return Set.of(Load.Feature.OVERWRITE);
    }

    @Override
    public void send(String record) {
      list(name).add(record);
    }

    @Override
    public void flush() {}

    @Override
    public void commit() {}

    @Override
    public boolean isAlive() {
      return true;
    }

    @Override
    public void close() {}

    @Override
    public Committer<String, String, Receipt> committer() {
      return this;
    }

    @Override
    public Optional<String> begin(Load load) {
      String stage = flaw == Flaw.SHARES_A_STAGE ? "stage" : UUID.randomUUID().toString();
      list(stage);
      return Optional.of(stage);
    }

    @Override
    public PartWriter<String, Receipt> writer(String stage, Part part) {
      String place =
          flaw == Flaw.WRITES_TO_THE_TARGET
              ? name
              : stage + (flaw == Flaw.SHARES_A_PLACE ? part.number() : part.attempt());
      return new PartWriter<>(new Lists(place), records -> new Receipt(place, records));
    }

    @Override
    public Outcome commit(String stage, Load load, List<Receipt> receipts) {
      boolean isWhole =
          flaw == Flaw.COMMITS_A_SHORT_PART
              || receipts.stream()
                  .allMatch(
                      part -> LISTS.getOrDefault(part.place(), List.of()).size() == part.records());
      if (!(LISTS.containsKey(stage) && isWhole) && flaw != Flaw.COMMITS_WHAT_IS_LEFT) {
        return new Outcome(Fate.UNKNOWN, "gone");
      }
      if (flaw == Flaw.EMPTIES_THE_TARGET_FIRST) {
        LISTS.remove(name);
        int before = READS.get();
        await().until(() -> READS.get() > before + 1);
      }
      if (!receipts.isEmpty() || flaw != Flaw.SKIPS_AN_EMPTY_LOAD) {
        LISTS.put(
            name,
            new ArrayList<>(
                receipts.stream().flatMap(part -> list(part.place()).stream()).toList()));
      }
      if (flaw != Flaw.COMMITS_TWICE) {
        LISTS.remove(stage);
      }
      return new Outcome(Fate.COMMITTED, "replaced");
    }

    @Override
    public void cleanUp(String stage) {
      LISTS
          .keySet()
          .removeIf(
              place ->
                  flaw == Flaw.LEAVES_ITS_PLACES ? place.equals(stage) : place.startsWith(stage));
    }
  }

  /** Run only from here: the build passes over nested classes. */
  static class Suite extends CommitterContract<String> {
    @Override
    protected Target<String> newTarget() {
      LISTS.clear();
      return new Target<>() {
        @Override
        public ConnectionFactory<String> factory() {
          return new Lists("target");
        }

        @Override
        public String record(int number) {
          return "record " + number;
        }

        @Override
        public List<String> readBack() {
          READS.incrementAndGet();
          return list("target");
        }

        @Override
        public Optional<Integer> stagePlaces() {
          return Optional.of(
              (int) LISTS.keySet().stream().filter(place -> !place.equals("target")).count());
        }

        @Override
        public Duration deadline() {
          return Duration.ofMillis(flaw == Flaw.NONE ? 10_000 : 700);
        }
      };
    }
  }

  @ParameterizedTest
  @CsvSource({
    "WRITES_TO_THE_TARGET, overwriteShowsAllAtOnce",
    "SHARES_A_PLACE, onlyTheAttemptsThatTheReceiptsNameArrive",
    "SHARES_A_STAGE, twoLoadsAtOnceDoNotMix",
    "SKIPS_AN_EMPTY_LOAD, overwriteWithoutRecordsEmptiesTheTarget",
    "COMMITS_TWICE, secondCommitChangesNothing",
    "COMMITS_WHAT_IS_LEFT, stageThatIsGoneIsNotCommitted",
    "COMMITS_A_SHORT_PART, partThatHasLostRecordsIsNotCommitted",
    "EMPTIES_THE_TARGET_FIRST, overwriteShowsAllAtOnce",
    "LEAVES_ITS_PLACES, cleanUpLeavesNothing"
  })
  void aCheckFailsOnItsFlawAndPassesWithout(Flaw tried, String check) {
    run(tried, check).assertStatistics(stats -> stats.failed(1));
    run(Flaw.NONE, check).assertStatistics(stats -> stats.succeeded(1));
  }

  private static Events run(Flaw tried, String check) {
    flaw = tried;
    return EngineTestKit.engine("junit-jupiter")
        .selectors(DiscoverySelectors.selectMethod(Suite.class, check))
        .execute()
        .testEvents();
  }
}
