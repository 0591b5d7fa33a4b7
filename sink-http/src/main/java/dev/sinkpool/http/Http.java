package dev.sinkpool.http;

import com.typesafe.config.Config;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import java.time.Duration;

/** The sink type {@code http}; docs/http.md has its keys. */
public final class Http implements SinkType {
  private static final int MOST_CONCURRENCY = 256;

  private enum FormatName {
    JSON_LINES,
    JSON_ARRAY,
    JSON,
    BULK
  }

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
    Url url = Url.from(settings, "url");
    Method method = settings.optional().choice("method", Method.class).orElse(Method.POST);
    Duration timeout = settings.optional().duration("timeout").orElse(Duration.ofSeconds(60));
    settings.checked(() -> Require.positive("timeout", timeout));
    boolean gzip = settings.optional().flag("gzip").orElse(false);
    return new HttpFactory(
        url, method, Headers.from(settings), format(settings, url, method), gzip, timeout);
  }

  private static Format format(ConfigBlock settings, Url url, Method method) {
    FormatName name =
        settings
            .suggest("format", "json-lines")
            .optional()
            .choice("format", FormatName.class)
            .orElseThrow();
    if (name != FormatName.BULK && url.sample().getPath().matches(".*/_bulk/*")) {
      throw settings.invalid("format", "with a URL that ends in /_bulk, it must be bulk");
    }
    if (name != FormatName.JSON && url.hasFields()) {
      throw settings.invalid(
          "url", "a {field} is only for format = json; under bulk, use the keys id and index");
    }
    refuseUnless(name == FormatName.BULK, settings, "bulk", "id", "index", "action");
    refuseUnless(name == FormatName.JSON, settings, "json", "concurrency");
    refuseUnless(
        name == FormatName.JSON || name == FormatName.JSON_ARRAY,
        settings,
        "json-array or json",
        "wrap-in");
    if (settings.isOptions() && settings.keys().contains("mode")) {
      throw settings.invalid(
          "mode", "that is for tables; use method, or under bulk action. The save mode is append");
    }
    if (name == FormatName.BULK && (method == Method.PATCH || method == Method.DELETE)) {
      throw settings.invalid("method", "the bulk API takes POST or PUT; see the key action");
    }
    Documents documents = Documents.from(settings);
    Statuses statuses = Statuses.from(settings);
    if (name == FormatName.BULK) {
      return Bulk.from(settings, documents, statuses);
    }
    Verdicts verdicts = new Verdicts(statuses, Results.from(settings, name == FormatName.JSON));
    if (name == FormatName.JSON) {
      return new OneByOne(
          url, method, documents, Wrapping.from(settings), verdicts, concurrency(settings));
    }
    return new Batch(
        method,
        documents,
        name == FormatName.JSON_ARRAY ? Wrapping.from(settings) : null,
        verdicts);
  }

  private static int concurrency(ConfigBlock settings) {
    int requests = settings.optional().integer("concurrency").orElse(1);
    return settings.checked(() -> Require.between("concurrency", requests, 1, MOST_CONCURRENCY));
  }

  private static void refuseUnless(
      boolean fits, ConfigBlock settings, String formats, String... keys) {
    for (String key : keys) {
      if (!fits && settings.has(key)) {
        throw settings.invalid(key, "that is only for format = " + formats);
      }
    }
  }
}
