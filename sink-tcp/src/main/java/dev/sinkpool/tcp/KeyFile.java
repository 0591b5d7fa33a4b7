package dev.sinkpool.tcp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sinkpool.api.Secret;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Certificates or a private key in a file, which each executor reads when it connects. */
sealed interface KeyFile extends Serializable {
  KeyStore load() throws IOException, GeneralSecurityException;

  /** What unlocks the private key in the loaded store. */
  char[] keyPassword();

  /** A PKCS #12 or JKS key store. */
  record Store(String path, Secret password) implements KeyFile {
    @Override
    public KeyStore load() throws IOException, GeneralSecurityException {
      KeyStore store = KeyStore.getInstance("PKCS12"); // reads JKS too
      try (InputStream in = Files.newInputStream(Path.of(path))) {
        store.load(in, keyPassword());
      }
      return store;
    }

    @Override
    public char[] keyPassword() {
      return password.reveal().toCharArray();
    }

    @Override
    public String toString() {
      return path;
    }
  }

  /** PEM certificates: a chain if there is a key, else authorities to trust. */
  record Pem(String certificates, @Nullable String key) implements KeyFile {
    private static final Pattern KEY =
        Pattern.compile("-----BEGIN PRIVATE KEY-----([^-]+)-----END");
    private static final Pattern CERTIFICATE =
        Pattern.compile("-----BEGIN CERTIFICATE-----([^-]+)-----END");

    @Override
    public KeyStore load() throws IOException, GeneralSecurityException {
      List<Certificate> chain = new ArrayList<>();
      for (byte[] der : blocks(certificates, CERTIFICATE)) {
        chain.add(
            CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(der)));
      }
      if (chain.isEmpty()) {
        throw new IOException("it holds no PEM certificate");
      }
      KeyStore store = KeyStore.getInstance("PKCS12");
      store.load(null, null);
      if (key != null) {
        store.setKeyEntry(
            "client",
            privateKey(key, chain.get(0).getPublicKey().getAlgorithm()),
            keyPassword(),
            chain.toArray(Certificate[]::new));
        return store;
      }
      for (Certificate authority : chain) {
        store.setCertificateEntry("ca" + store.size(), authority);
      }
      return store;
    }

    private static PrivateKey privateKey(String path, String algorithm)
        throws IOException, GeneralSecurityException {
      List<byte[]> keys = blocks(path, KEY);
      if (keys.isEmpty()) {
        throw new IOException(
            path + " holds no unencrypted PKCS #8 key; `openssl pkcs8 -topk8 -nocrypt` makes one");
      }
      return KeyFactory.getInstance(algorithm)
          .generatePrivate(new PKCS8EncodedKeySpec(keys.get(0)));
    }

    private static List<byte[]> blocks(String path, Pattern kind) throws IOException {
      return kind.matcher(Files.readString(Path.of(path), ISO_8859_1))
          .results()
          .map(block -> Base64.getMimeDecoder().decode(block.group(1)))
          .toList();
    }

    @Override
    public char[] keyPassword() {
      return "held in memory only".toCharArray();
    }

    @Override
    public String toString() {
      return certificates;
    }
  }
}
