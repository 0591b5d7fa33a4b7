package dev.sinkpool.tcp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.servers.LineCollector;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TlsTest {
  @TempDir static Path directory;
  static Certificates server;
  static Certificates other;

  @BeforeAll
  static void createCertificates() throws Exception {
    server = Certificates.create(directory, "server", "ip:127.0.0.1");
    other = Certificates.create(directory, "other", "dns:other.example");
  }

  @Test
  void refusesAnUnknownCa() throws Exception {
    assertRefused(server.listen(null), Tls.verified(), "signed by an unknown CA");
    assertRefused(
        server.listen(null), Tls.verified().withCa(other.certificate()), "signed by an unknown CA");
  }

  @Test
  void refusesAWrongHostNameUnlessToldNotToLook() throws Exception {
    Tls tls = Tls.verified().withCa(other.certificate());
    assertRefused(other.listen(null), tls, "its certificate is not for the host name 127.0.0.1");
    assertDelivers(other.listen(null), tls.withoutHostNameCheck());
  }

  @Test
  void presentsAClientCertificateFromPemFilesOrAKeyStore() throws Exception {
    for (String identity :
        List.of(
            "certificate = other.crt, key = other.key",
            "key-store = other.p12, key-store-password = " + Certificates.PASSWORD)) {
      assertDelivers(
          server.listen(other),
          Tls.from(
              ConfigBlock.of(
                  ConfigFactory.parseString("ca = server.crt, " + identity), directory)));
    }
  }

  @Test
  void learnsThatAClientCertificateIsWantedBeforeItSendsAnything() throws Exception {
    assertRefused(
        server.listen(other),
        Tls.verified().withCa(server.certificate()),
        "did not accept this client's certificate");
  }

  @Test
  void namesAFileThatCannotBeUsed() throws Exception {
    assertRefused(
        server.listen(null),
        Tls.verified().withCa(server.key()),
        "server.key: it holds no PEM certificate");
    assertRefused(
        server.listen(null),
        Tls.verified().withCertificate(server.certificate(), server.certificate()),
        "holds no unencrypted PKCS #8 key");
    assertRefused(
        server.listen(null),
        Tls.verified().withKeyStore(server.store(), Secret.of("wrong")),
        "password was incorrect");
  }

  @Test
  void noticesAClosedPeer() throws Exception {
    try (var collector = new LineCollector(server.listen(null));
        var connection =
            Tcp.to("127.0.0.1", collector.port())
                .tls(Tls.verified().withCa(server.certificate()))
                .build()
                .open()) {
      assertThat(connection.isAlive()).isTrue();
      collector.dropClients();
      await().until(() -> !connection.isAlive());
    }
  }

  private static void assertRefused(ServerSocket listener, Tls tls, String reason)
      throws IOException {
    try (var collector = new LineCollector(listener)) {
      assertThatThrownBy(Tcp.to("127.0.0.1", collector.port()).tls(tls).build()::open)
          .isInstanceOf(FatalException.class)
          .hasMessageContaining(reason);
    }
  }

  private static void assertDelivers(ServerSocket listener, Tls tls) throws IOException {
    try (var collector = new LineCollector(listener);
        var connection = Tcp.to("127.0.0.1", collector.port()).tls(tls).build().open()) {
      connection.send("hello");
      connection.commit();
      await().until(() -> collector.lines().equals(List.of("hello")));
    }
  }
}
