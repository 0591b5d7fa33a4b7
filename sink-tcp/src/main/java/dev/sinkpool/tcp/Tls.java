package dev.sinkpool.tcp;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Text;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * TLS settings. Immutable: each method returns a changed copy. Files are read on each connect,
 * where the connection is made, so renewed certificates need no restart.
 */
public final class Tls implements Serializable {
  private static final long serialVersionUID = 1L;

  private final @Nullable KeyFile authorities;
  private final @Nullable KeyFile identity;
  private final boolean verifyHostName;

  private Tls(@Nullable KeyFile authorities, @Nullable KeyFile identity, boolean verifyHostName) {
    this.authorities = authorities;
    this.identity = identity;
    this.verifyHostName = verifyHostName;
  }

  /** Checks the server's certificate against the JVM's authorities, and checks its host name. */
  public static Tls verified() {
    return new Tls(null, null, true);
  }

  /** Trusts the certificates of this PEM file, and no others. */
  public Tls withCa(Path pem) {
    return new Tls(new KeyFile.Pem(pem.toString(), null), identity, verifyHostName);
  }

  /** Trusts the certificates of this PKCS #12 or JKS file, and no others. */
  public Tls withTrustStore(Path store, Secret password) {
    return new Tls(new KeyFile.Store(store.toString(), password), identity, verifyHostName);
  }

  /** Presents a client certificate, from a PEM chain and an unencrypted PKCS #8 PEM key. */
  public Tls withCertificate(Path chain, Path key) {
    return new Tls(authorities, new KeyFile.Pem(chain.toString(), key.toString()), verifyHostName);
  }

  /** Presents a client certificate, from a PKCS #12 or JKS file. */
  public Tls withKeyStore(Path store, Secret password) {
    return new Tls(authorities, new KeyFile.Store(store.toString(), password), verifyHostName);
  }

  /** Accepts a trusted certificate whatever host it names. */
  public Tls withoutHostNameCheck() {
    return new Tls(authorities, identity, false);
  }

  static Tls from(ConfigBlock block) {
    if (block.has("ca") && block.has("trust-store")) {
      throw block.invalid("ca", "give either ca or trust-store");
    }
    if (block.has("certificate") && block.has("key-store")) {
      throw block.invalid("certificate", "give either certificate or key-store");
    }
    var tls = new AtomicReference<>(verified());
    Consumer<UnaryOperator<Tls>> change = tls::updateAndGet;
    block.path("ca", pem -> change.accept(it -> it.withCa(pem)));
    if (block.has("certificate") || block.has("key")) {
      block
          .require("certificate", "key")
          .path(
              "certificate",
              chain ->
                  block.path("key", key -> change.accept(it -> it.withCertificate(chain, key))));
    }
    readStore(
        block,
        "trust-store",
        (store, password) -> change.accept(it -> it.withTrustStore(store, password)));
    readStore(
        block,
        "key-store",
        (store, password) -> change.accept(it -> it.withKeyStore(store, password)));
    block.flag(
        "verify-host-name", verify -> change.accept(it -> verify ? it : it.withoutHostNameCheck()));
    return requireNonNull(tls.get());
  }

  private static void readStore(ConfigBlock block, String key, BiConsumer<Path, Secret> setter) {
    String passwordKey = key + "-password";
    if (block.has(key) || block.has(passwordKey)) {
      block
          .require(key, passwordKey)
          .path(
              key, store -> block.secret(passwordKey, password -> setter.accept(store, password)));
    }
  }

  boolean verifiesHostName() {
    return verifyHostName;
  }

  SSLContext context() {
    KeyFile reading = identity;
    try {
      KeyManager[] keys = null;
      if (identity != null) {
        var factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        factory.init(identity.load(), identity.keyPassword());
        keys = factory.getKeyManagers();
      }
      reading = authorities;
      var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(authorities == null ? null : authorities.load());
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys, trust.getTrustManagers(), null);
      return context;
    } catch (IOException | GeneralSecurityException e) {
      throw new FatalException(
          "cannot set up TLS from "
              + requireNonNullElse(reading, "the JVM's trust store")
              + ": "
              + Text.reason(e),
          e);
    }
  }
}
