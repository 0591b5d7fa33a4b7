package dev.sinkpool.http;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.servers.HttpCollector.Reply;
import dev.sinkpool.testkit.FaultProxy;
import dev.sinkpool.testkit.Target;
import dev.sinkpool.testkit.TransportContract;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

class HttpContractTest extends TransportContract<Fields> {
  @Override
  protected Target<Fields> newTarget() throws IOException {
    var server = new HttpCollector();
    var proxy = new FaultProxy(server.port());
    List<String> stored = Collections.synchronizedList(new ArrayList<>());
    server.answer(
        post ->
            post.body().contains("bad") || !stored.addAll(post.lines())
                ? new Reply(400, "")
                : Reply.OK);

    return new Target<>() {
      @Override
      public ConnectionFactory<Fields> factory() {
        return HttpFixture.factory(
            "http://127.0.0.1:" + proxy.port(), "token = hunter2, timeout = 2s");
      }

      @Override
      public Fields record(int number) {
        return HttpFixture.row(number, "good");
      }

      @Override
      public List<Fields> readBack() {
        return List.copyOf(stored).stream()
            .map(line -> record(Integer.parseInt(line.replaceAll("\\D", ""))))
            .toList();
      }

      @Override
      public Optional<Fields> badRecord() {
        return Optional.of(HttpFixture.row(0, "bad"));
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
