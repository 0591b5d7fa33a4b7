package dev.sinkpool.http;

import com.typesafe.config.Config;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.Map;

/** The sink type {@code http}; docs/http.md has its keys. */
public final class Http implements SinkType {
  /** Called by the service loader. */
  public Http() {}

  /** A factory for Java code. It reads the type's own keys, and refuses any other. */
  public static ConnectionFactory<Fields> from(Config config) {
    return ConfigBlock.read(config, new Http()::create);
  }

  @Override
  public String name() {
    return "http";
  }

  @Override
  public ConnectionFactory<Fields> create(ConfigBlock settings) {
    URI url = url(settings);
    Duration timeout = settings.optional().duration("timeout").orElse(Duration.ofSeconds(60));
    settings.checked(() -> Require.positive("timeout", timeout));
    boolean gzip = settings.optional().flag("gzip").orElse(false);
    return new HttpFactory(url, Headers.from(settings), format(settings, url), gzip, timeout);
  }

  private static URI url(ConfigBlock settings) {
    String text = settings.text("url");
    URI url;
    try {
      url = HttpRequest.newBuilder(URI.create(text)).build().uri();
    } catch (IllegalArgumentException e) {
      throw settings.invalid("url", "it must look like https://host:port/path, with no spaces");
    }
    if (url.getUserInfo() != null) {
      throw settings.invalid("url", "it must hold no login; give that as user and password");
    }
    return url;
  }

  private static Format format(ConfigBlock settings, URI url) {
    Format format =
        settings
            .suggest("format", "json-lines")
            .choice(
                "format",
                Map.of(
                    "json-lines",
                    PlainJson.LINES,
                    "json-array",
                    PlainJson.ARRAY,
                    "bulk",
                    new Bulk(settings.optional().text("id").orElse(null))));
    if (!(format instanceof Bulk) && (settings.has("id") || url.getPath().matches(".*/_bulk/*"))) {
      throw settings.invalid("format", "with an id, or a URL that ends in /_bulk, it must be bulk");
    }
    return format;
  }
}
