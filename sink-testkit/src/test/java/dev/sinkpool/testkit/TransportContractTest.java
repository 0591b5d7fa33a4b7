package dev.sinkpool.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.testkit.FlawedTransport.Flaw;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.testkit.engine.EngineTestKit;
import org.junit.platform.testkit.engine.Events;

class TransportContractTest {
  private static volatile Flaw flaw = Flaw.NONE;

  /** Run only from here: the build passes over nested classes. */
  static class Suite extends TransportContract<String> {
    @Override
    protected Target<String> newTarget() throws IOException {
      EchoServer server = new EchoServer();
      FaultProxy proxy = new FaultProxy(server.port());
      MemorySink<String> memory = new MemorySink<>();
      return new Target<>() {
        @Override
        public ConnectionFactory<String> factory() {
          return FlawedTransport.create(flaw, memory, proxy.port());
        }

        @Override
        public String record(int number) {
          return "record " + number;
        }

        @Override
        public List<String> readBack() {
          return memory.records();
        }

        @Override
        public boolean isTransactional() {
          return true;
        }

        @Override
        public Optional<String> badRecord() {
          return Optional.of("bad");
        }

        @Override
        public Optional<FaultProxy> proxy() {
          return Optional.of(proxy);
        }

        @Override
        public Optional<String> secret() {
          return Optional.of(FlawedTransport.PASSWORD);
        }

        @Override
        public Duration deadline() {
          return Duration.ofMillis(flaw == Flaw.NONE ? 10_000 : 700);
        }

        @Override
        public void close() throws Exception {
          for (AutoCloseable leaked : FlawedTransport.LEAKED) {
            leaked.close();
          }
          server.close();
          memory.close();
        }
      };
    }
  }

  @Test
  void aSoundTransportPassesAndWhatItLacksIsSkipped() {
    flaw = Flaw.NONE;
    Events tests =
        EngineTestKit.engine("junit-jupiter")
            .selectors(DiscoverySelectors.selectClass(Suite.class))
            .execute()
            .testEvents();
    tests.assertStatistics(stats -> stats.failed(0).aborted(2).succeeded(15));
  }

  @ParameterizedTest
  @CsvSource({
    "NOT_SERIALIZABLE, factorySurvivesSerialization, NotSerializableException",
    "OPENS_EARLY, factoryOpensNothingEarly, no connection before open()",
    "REORDERS, deliversContentInOrderAcrossFlushes, the records that arrived",
    "SINGLE_USE, goesOnAfterACommit, alive after a commit",
    "COMMITS_ON_CLOSE, closeWithoutCommitRollsBack, the records that arrived",
    "SECOND_CLOSE_THROWS, secondCloseIsHarmless, a second close",
    "OUTAGE_IS_FATAL, deadServerIsTransientOnOpen, TransientException",
    "OUTAGE_IS_FATAL, deadServerIsTransientOnWrite, TransientException",
    "NO_TIMEOUT, silentServerIsTransientWithinTheDeadline, no failure within the deadline",
    "BAD_RECORD_IS_TRANSIENT, badRecordIsClassifiedAndSparesTheOthers, BadRecordException",
    "KEEPS_PART_OF_A_REFUSED_FLUSH, badRecordAmongGoodOnesDoublesNone, extend RequestConnection",
    "LEAKS_SOCKET, leavesNoSocketOpen, sockets left open",
    "LEAKS_THREAD, leavesNoThreadBehind, threads left behind",
    "SHOWS_SECRET, showsItsSecretNowhere, the secret in descriptions and errors"
  })
  void aFlawedTransportFailsForTheRightReason(Flaw tried, String check, String reason) {
    flaw = tried;
    Events failed =
        EngineTestKit.engine("junit-jupiter")
            .selectors(DiscoverySelectors.selectMethod(Suite.class, check))
            .execute()
            .testEvents()
            .failed();
    assertThat(failed.list())
        .singleElement()
        .satisfies(
            event ->
                assertThat(
                        event
                            .getRequiredPayload(TestExecutionResult.class)
                            .getThrowable()
                            .orElseThrow()
                            .toString())
                    .contains(reason));
  }
}
