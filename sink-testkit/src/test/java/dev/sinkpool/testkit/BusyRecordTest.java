package dev.sinkpool.testkit;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.TransientException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.testkit.engine.EngineTestKit;

/** The kit's check of a server that is too busy for one record of a request. */
class BusyRecordTest {
  enum Answering {
    RIGHT,
    FORGETS_THE_BUSY_ONE,
    FORGETS_THE_KEPT_ONES
  }

  private static volatile Answering answering = Answering.RIGHT;

  private static final class Busy extends RequestConnection<String, String> {
    private final List<String> stored;
    private boolean wasBusy;

    Busy(List<String> stored) {
      this.stored = stored;
    }

    @Override
    protected String encode(String record) {
      return record;
    }

    @Override
    protected long sizeOf(String encoded) {
      return 1;
    }

    @Override
    protected void write(Request<String> request) {
      int busy = wasBusy ? -1 : request.records().indexOf("busy");
      wasBusy = true;
      request.records().stream()
          .filter(record -> busy < 0 || !record.equals("busy"))
          .forEach(stored::add);
      if (busy >= 0 && answering == Answering.RIGHT) {
        request.again(busy, new TransientException("busy"));
      } else if (busy >= 0 && answering == Answering.FORGETS_THE_KEPT_ONES) {
        throw new TransientException("busy");
      }
    }
  }

  /** Run only from here: the build passes over nested classes. */
  static class Suite extends TransportContract<String> {
    @Override
    protected Target<String> newTarget() {
      List<String> stored = new ArrayList<>();
      return new Target<>() {
        @Override
        public ConnectionFactory<String> factory() {
          return () -> new Busy(stored);
        }

        @Override
        public String record(int number) {
          return "record " + number;
        }

        @Override
        public List<String> readBack() {
          return stored;
        }

        @Override
        public Optional<String> busyRecord() {
          return Optional.of("busy");
        }

        @Override
        public Duration deadline() {
          return Duration.ofMillis(answering == Answering.RIGHT ? 10_000 : 700);
        }
      };
    }
  }

  @ParameterizedTest
  @CsvSource({"RIGHT, 0", "FORGETS_THE_BUSY_ONE, 1", "FORGETS_THE_KEPT_ONES, 1"})
  void failsATransportThatLosesOrDoubles(Answering tried, int failures) {
    answering = tried;

    EngineTestKit.engine("junit-jupiter")
        .selectors(
            DiscoverySelectors.selectMethod(
                Suite.class, "busyRecordAmongGoodOnesArrivesAndDoublesNone"))
        .execute()
        .testEvents()
        .assertStatistics(stats -> stats.failed(failures).succeeded(1 - failures));
  }
}
