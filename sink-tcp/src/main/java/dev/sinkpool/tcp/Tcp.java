package dev.sinkpool.tcp;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Builds connection factories for TCP servers.
 *
 * <pre>{@code
 * Sink<String> feed = Sink.of("feed", Tcp.to("logs.example.com", 6514).tls(Tls.verified()).build());
 * }</pre>
 *
 * <p>Plain TCP cannot know what the peer received. Only {@link Builder#relp} loses nothing.
 */
public final class Tcp {
  private Tcp() {}

  /** Sends text, in UTF-8. */
  public static Builder<String> to(String host, int port) {
    return to(host, port, Text::utf8);
  }

  /** Sends anything that can be turned into bytes; for bytes themselves, pass {@code b -> b}. */
  public static <T> Builder<T> to(String host, int port, SerializableFunction<T, byte[]> toBytes) {
    return new Builder<>(toBytes).orTo(host, port);
  }

  /** Reads the keys of docs/tcp.md, and refuses any other. */
  public static Builder<String> from(Config config) {
    return ConfigBlock.read(config, block -> from(block, Text::utf8));
  }

  /** Reads the same keys from a block that also holds others. */
  public static <T> Builder<T> from(ConfigBlock block, SerializableFunction<T, byte[]> toBytes) {
    Builder<T> builder = new Builder<>(toBytes).read(block);
    if (block.has("endpoints")) {
      if (block.has("host") || block.has("port")) {
        throw block.invalid("endpoints", "give either endpoints, or host and port");
      }
      block.texts(
          "endpoints",
          texts -> {
            Require.that(!texts.isEmpty(), "endpoints", texts, "it must not be empty");
            texts.stream().map(Endpoint::parse).forEach(builder.endpoints::add);
          });
    } else {
      block.require("host", "port").integer("port", port -> builder.orTo(block.text("host"), port));
    }
    return builder;
  }

  /**
   * The settings of a TCP sink. Defaults are in this module's {@code reference.conf}. Setters throw
   * {@link IllegalArgumentException} for an impossible value.
   *
   * @param <T> the type of the records
   */
  public static final class Builder<T> {
    private final SerializableFunction<T, byte[]> toBytes;
    private final List<Endpoint> endpoints = new ArrayList<>();
    private @Nullable Framing framing;
    private @Nullable Tls tls;
    private int maxRecordSize;
    private int relpWindow;
    private Duration connectTimeout = Duration.ZERO;
    private Duration writeTimeout = Duration.ZERO;

    private Builder(SerializableFunction<T, byte[]> toBytes) {
      this.toBytes = requireNonNull(toBytes, "toBytes");
      read(ConfigBlock.defaults(Tcp.class, "tcp"));
    }

    /** Adds an endpoint to fail over to. They are tried in the order given. */
    public Builder<T> orTo(String host, int port) {
      endpoints.add(new Endpoint(host, port));
      return this;
    }

    public Builder<T> framing(Framing value) {
      framing = requireNonNull(value, "framing");
      return this;
    }

    /** Speaks RELP in place of a framing: a commit returns once every record is acknowledged. */
    public Builder<T> relp() {
      framing = null;
      return this;
    }

    /** The most RELP records without an answer. Their answers must fit the socket's buffer. */
    public Builder<T> relpWindow(int value) {
      relpWindow = Require.between("relpWindow", value, 1, 4_096);
      return this;
    }

    public Builder<T> tls(Tls value) {
      tls = requireNonNull(value, "tls");
      return this;
    }

    /** In bytes, before framing. A longer record is a bad record. */
    public Builder<T> maxRecordSize(int value) {
      maxRecordSize = Require.between("maxRecordSize", value, 1, 1 << 30);
      return this;
    }

    public Builder<T> connectTimeout(Duration value) {
      connectTimeout = Require.positive("connectTimeout", value);
      return this;
    }

    /** The longest that the peer may go without taking data, or without acknowledging it. */
    public Builder<T> writeTimeout(Duration value) {
      writeTimeout = Require.positive("writeTimeout", value);
      return this;
    }

    /** An immutable factory. It opens nothing. */
    public ConnectionFactory<T> build() {
      int limit = framing == null ? Math.min(maxRecordSize, RelpFrame.MOST_DATA) : maxRecordSize;
      return new TcpFactory<>(
          new Dialer(List.copyOf(endpoints), tls, connectTimeout, writeTimeout),
          new Payload<>(toBytes, limit),
          framing,
          relpWindow);
    }

    private Builder<T> read(ConfigBlock block) {
      block.choice(
          "framing",
          Map.<String, Runnable>of(
              "newline",
              () -> framing(Framing.NEWLINE),
              "length-prefixed",
              () -> framing(Framing.LENGTH_PREFIXED),
              "octet-counted",
              () -> framing(Framing.OCTET_COUNTED),
              "nul",
              () -> framing(Framing.NUL),
              "relp",
              this::relp),
          Runnable::run);
      block.bytes("max-record-size", this::maxRecordSize);
      block.integer("relp-window", this::relpWindow);
      block.duration("connect-timeout", this::connectTimeout);
      block.duration("write-timeout", this::writeTimeout);
      if (block.isBlock("tls")) {
        tls = Tls.from(block.block("tls"));
      } else {
        block.flag("tls", on -> tls = on ? Tls.verified() : null);
      }
      return this;
    }
  }
}
