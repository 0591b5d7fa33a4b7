package dev.sinkpool.tcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Base64;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.TrustManagerFactory;

/** A self-signed certificate from the JDK's keytool, as a key store and as PEM files. */
record Certificates(Path store, Path certificate, Path key) {
  static final String PASSWORD = "store-s3cret";

  static Certificates create(Path directory, String name, String alternativeName) throws Exception {
    var files =
        new Certificates(
            directory.resolve(name + ".p12"),
            directory.resolve(name + ".crt"),
            directory.resolve(name + ".key"));
    Process keytool =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                "-genkeypair",
                "-alias",
                "it",
                "-keyalg",
                "EC",
                "-dname",
                "CN=" + name,
                "-ext",
                "san=" + alternativeName,
                "-keystore",
                files.store.toString(),
                "-storepass",
                PASSWORD)
            .redirectErrorStream(true)
            .start();
    String output = new String(keytool.getInputStream().readAllBytes(), UTF_8);
    assertThat(keytool.waitFor()).as(output).isZero();
    Files.writeString(
        files.certificate, pem("CERTIFICATE", files.load().getCertificate("it").getEncoded()));
    Files.writeString(
        files.key,
        pem("PRIVATE KEY", files.load().getKey("it", PASSWORD.toCharArray()).getEncoded()));
    return files;
  }

  /** A listener with this certificate, which demands the given client's, if any. */
  ServerSocket listen(Certificates client) throws Exception {
    var keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(load(), PASSWORD.toCharArray());
    var trust = TrustManagerFactory.getInstance("PKIX");
    trust.init((client == null ? this : client).load());
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    var listener =
        (SSLServerSocket)
            context
                .getServerSocketFactory()
                .createServerSocket(0, 50, InetAddress.getLoopbackAddress());
    listener.setNeedClientAuth(client != null);
    return listener;
  }

  private KeyStore load() throws Exception {
    return KeyStore.getInstance(store.toFile(), PASSWORD.toCharArray());
  }

  private static String pem(String kind, byte[] der) {
    return "-----BEGIN "
        + kind
        + "-----\n"
        + Base64.getMimeEncoder().encodeToString(der)
        + "\n-----END "
        + kind
        + "-----\n";
  }
}
