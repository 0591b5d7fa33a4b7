package dev.sinkpool.jdbc.internal.session;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.Secret;
import dev.sinkpool.api.support.Redaction;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How to reach a database. Every driver property is held as a secret, since any may be one.
 *
 * @param custom the user's dialect, which is serializable; null for that of the URL
 * @param driverClass null to find the driver by the URL
 * @param isolation a level of {@link Connection}, or {@code TRANSACTION_NONE} for the database's
 *     own
 */
public record Server(
    String url,
    Map<String, Secret> properties,
    @Nullable NativeDialect custom,
    Duration connectTimeout,
    Duration writeTimeout,
    Duration lockTimeout,
    @Nullable String driverClass,
    int isolation)
    implements Serializable {

  private static final String PLACES =
      "host|port|serverName|instanceName|service_name|sid|database|databaseName|dbname|schema|currentSchema|search_path";
  private static final Pattern PLACE_IN_URL =
      Pattern.compile(
          "(?i)(?<=[?&;(, ]|%20|-c|-c\\+)("
              + PLACES
              + ")(=|%3D)[\\w.,$-]+?(?=[&;) ]|%20|,\\w+=|$)|(?<=\\))/\\w+(?=\\?|$)");

  /** The database that the URL names. */
  public Vendor vendor() {
    return Dialects.ofUrl(url);
  }

  /** The two names tell the server who the session is for. Either may be empty. */
  public Session connect(String application, String sink) {
    NativeDialect dialect = custom != null ? custom : Dialects.ofUrl(url);
    Properties given = new Properties();
    dialect.driverProperties(connectTimeout, writeTimeout).forEach(given::setProperty);
    given.putAll(vendor().timeoutProperties(url, writeTimeout));
    boolean isNamed =
        (url + properties.keySet()).matches("(?s).*(ApplicationName|connectionAttributes).*");
    SessionLabel caller = isNamed ? null : SessionLabel.of(application, sink);
    if (caller != null) {
      given.putAll(dialect.introduction(caller));
    }
    Map<String, String> revealed = new HashMap<>();
    properties.forEach((name, value) -> revealed.put(name, value.reveal()));
    given.putAll(revealed);
    SqlFailures failures = new SqlFailures(dialect, Redaction.of(url, revealed));
    try {
      return new Session(this, new Connector(this).open(given), dialect, failures, caller);
    } catch (SQLException e) {
      throw failures.of("cannot connect to " + this + ": ", e, false);
    }
  }

  /** The properties that the driver says it has, if it does. It opens nothing. */
  public List<String> listedProperties() {
    return new Connector(this).listedProperties();
  }

  /**
   * The URL as far as its host and port. A database within this JVM has none, since it may vanish
   * when a connection is closed for another's sake.
   */
  public Optional<String> address() {
    return vendor().isEmbedded()
        ? Optional.empty()
        : Optional.of(toString().replaceFirst("(?s)(//[^/]*).*", "$1"));
  }

  /** A host has many names, so only the databases' own are compared. */
  public boolean mayBeAt(String other) {
    return databaseOf(url).equals(databaseOf(other));
  }

  private static String databaseOf(String url) {
    return url.replaceFirst("(?s)[?;].*", "").replaceFirst("(?s).*[/:]", "");
  }

  /**
   * The same as {@link #toString}, and the parameters that choose a server, a database or a schema.
   */
  public String label() {
    Stream<String> inUrl = PLACE_IN_URL.matcher(url).results().map(MatchResult::group);
    Stream<String> beside =
        new TreeMap<>(properties)
            .entrySet().stream()
                .filter(property -> property.getKey().matches("(?i)" + PLACES))
                .map(property -> property.getKey() + "=" + property.getValue().reveal());
    return Stream.concat(Stream.of(toString()), Stream.concat(inUrl, beside)).collect(joining(" "));
  }

  /** The URL without credentials or parameters. */
  @Override
  public String toString() {
    return url.replaceFirst("(?s)[?;(].*", "")
        .replaceFirst("(?s)(//|:)[^:]*[:/][^:]*@(?=[^@]*$)", "$1")
        .replaceFirst("(?s)//.*@", "//")
        .replaceFirst("(?s)\\W\\w+=.*", "");
  }
}
