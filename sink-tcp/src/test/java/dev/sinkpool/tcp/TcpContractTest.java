package dev.sinkpool.tcp;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Secret;
import dev.sinkpool.servers.LineCollector;
import dev.sinkpool.testkit.FaultProxy;
import dev.sinkpool.testkit.Target;
import dev.sinkpool.testkit.TransportContract;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.io.TempDir;

/** Plain TCP, TLS and RELP against the contract. */
class TcpContractTest {
  @TempDir static Path directory;
  static Certificates certificates;

  @BeforeAll
  static void createCertificates() throws Exception {
    certificates = Certificates.create(directory, "server", "ip:127.0.0.1");
  }

  @Nested
  class Plain extends TransportContract<String> {
    @Override
    protected Target<String> newTarget() throws Exception {
      LineCollector server = new LineCollector();
      return new Server(
          new FaultProxy(server.port()),
          server,
          server::lines,
          builder -> builder,
          Optional.empty());
    }
  }

  @Nested
  class OverTls extends TransportContract<String> {
    @Override
    protected Target<String> newTarget() throws Exception {
      LineCollector server = new LineCollector(certificates.listen(null));
      Tls tls =
          Tls.verified().withTrustStore(certificates.store(), Secret.of(Certificates.PASSWORD));
      return new Server(
          new FaultProxy(server.port()),
          server,
          server::lines,
          builder -> builder.tls(tls),
          Optional.of(Certificates.PASSWORD));
    }
  }

  @Nested
  class Relp extends TransportContract<String> {
    @Override
    protected Target<String> newTarget() throws Exception {
      RelpServer server = new RelpServer();
      return new Server(
          new FaultProxy(server.port()),
          server,
          () -> List.copyOf(server.records),
          Tcp.Builder::relp,
          Optional.empty());
    }
  }

  private record Server(
      FaultProxy relay,
      AutoCloseable server,
      Supplier<List<String>> received,
      UnaryOperator<Tcp.Builder<String>> settings,
      Optional<String> secret)
      implements Target<String> {
    @Override
    public ConnectionFactory<String> factory() {
      return settings
          .apply(Tcp.to("127.0.0.1", relay.port()))
          .maxRecordSize(1_000)
          .writeTimeout(Duration.ofSeconds(1))
          .build();
    }

    @Override
    public String record(int number) {
      return "record " + number + " é😭";
    }

    @Override
    public List<String> readBack() {
      return received.get();
    }

    @Override
    public Optional<String> badRecord() {
      return Optional.of("x".repeat(1_001));
    }

    @Override
    public Optional<FaultProxy> proxy() {
      return Optional.of(relay);
    }

    @Override
    public void close() throws Exception {
      server.close();
    }
  }
}
