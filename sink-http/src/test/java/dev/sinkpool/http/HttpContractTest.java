package dev.sinkpool.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.testkit.FaultProxy;
import dev.sinkpool.testkit.Target;
import dev.sinkpool.testkit.TransportContract;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Nested;

class HttpContractTest {
  @Nested
  class Lines extends Contract {
    Lines() {
      super(ApiShape.LINES);
    }
  }

  @Nested
  class Array extends Contract {
    Array() {
      super(ApiShape.ARRAY);
    }
  }

  @Nested
  class ArrayWithResults extends Contract {
    ArrayWithResults() {
      super(ApiShape.ARRAY_WITH_RESULTS);
    }
  }

  @Nested
  class Json extends Contract {
    Json() {
      super(ApiShape.ONE_BY_URL);
    }
  }

  @Nested
  class BulkApi extends Contract {
    BulkApi() {
      super(ApiShape.BULK);
    }
  }

  abstract static class Contract extends TransportContract<Fields> {
    private final ApiShape shape;

    Contract(ApiShape shape) {
      this.shape = shape;
    }

    @Override
    protected Target<Fields> newTarget() throws IOException {
      var server = new HttpCollector();
      var proxy = new FaultProxy(server.port());
      List<JsonNode> stored = Collections.synchronizedList(new ArrayList<>());
      AtomicBoolean wasBusy = new AtomicBoolean();
      server.answer(
          post ->
              shape.take(
                  shape.recordsIn(post),
                  record ->
                      switch (record.get("v").asText()) {
                        case "bad" -> 400;
                        case "busy" -> wasBusy.getAndSet(true) ? 201 : 429;
                        default -> 201;
                      },
                  stored));

      return new Target<>() {
        @Override
        public ConnectionFactory<Fields> factory() {
          return HttpFixture.factory(
              "http://127.0.0.1:" + proxy.port() + shape.path,
              shape.settings + "token = hunter2, timeout = 2s");
        }

        @Override
        public Fields record(int number) {
          return HttpFixture.row(number, "good");
        }

        @Override
        public List<Fields> readBack() {
          return List.copyOf(stored).stream()
              .map(json -> HttpFixture.row(json.get("id").asInt(), json.get("v").asText()))
              .toList();
        }

        @Override
        public Optional<Fields> badRecord() {
          return Optional.of(HttpFixture.row(0, "bad"));
        }

        @Override
        public Optional<Fields> busyRecord() {
          boolean isAllOrNothing = shape == ApiShape.LINES || shape == ApiShape.ARRAY;
          return isAllOrNothing ? Optional.empty() : Optional.of(HttpFixture.row(0, "busy"));
        }

        @Override
        public Optional<FaultProxy> proxy() {
          return Optional.of(proxy);
        }

        @Override
        public Optional<String> secret() {
          return Optional.of("hunter2");
        }

        @Override
        public void close() {
          server.close();
        }
      };
    }

    @Override
    protected boolean isServerThread(Thread thread) {
      return thread.getName().equals("http-collector");
    }
  }
}
