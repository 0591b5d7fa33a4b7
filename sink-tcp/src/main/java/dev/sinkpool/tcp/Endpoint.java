package dev.sinkpool.tcp;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A host and a port. The name is resolved on each connect. */
record Endpoint(String host, int port) implements Serializable {
  private static final Pattern TEXT = Pattern.compile("(?:\\[(.+)]|([^:]+)):(\\d{1,5})");
  private static final Duration SHUNNED_FOR = Duration.ofSeconds(30);
  private static final Map<Endpoint, Instant> SHUNNED_UNTIL = new ConcurrentHashMap<>();

  Endpoint {
    Require.notBlank("host", host);
    Require.between("port", port, 1, 65_535);
  }

  static Endpoint parse(String text) {
    Matcher parts = TEXT.matcher(text.strip());
    Require.that(
        parts.matches(),
        "endpoint",
        Text.quote(text),
        "each must look like host:5140 or [::1]:5140");
    return new Endpoint(
        requireNonNullElse(parts.group(1), parts.group(2)), Integer.parseInt(parts.group(3)));
  }

  /** The given order, but with those that failed lately last: one may accept and then not work. */
  static List<Endpoint> inOrderOfTrial(List<Endpoint> endpoints) {
    Instant now = Instant.now();
    SHUNNED_UNTIL.values().removeIf(now::isAfter);
    Map<Endpoint, Instant> shunned = Map.copyOf(SHUNNED_UNTIL);
    return endpoints.stream()
        .sorted(Comparator.comparing(endpoint -> shunned.getOrDefault(endpoint, Instant.MIN)))
        .toList();
  }

  void noteFailure() {
    SHUNNED_UNTIL.put(this, Instant.now().plus(SHUNNED_FOR));
  }

  /** Shuffled, so that connections spread over the addresses of one name. */
  List<InetAddress> resolve() throws UnknownHostException {
    List<InetAddress> addresses = Arrays.asList(InetAddress.getAllByName(host));
    Collections.shuffle(addresses);
    return addresses;
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
