package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.internal.Host;

/**
 * Who a session works for, in characters that need no quoting anywhere. Either name may be empty.
 */
public record Caller(String application, String sink) {
  static Caller of(String sink) {
    return new Caller(plain(Host.CURRENT.application(), 100), plain(sink, 100));
  }

  /** As in {@code sinkpool nightly/orders}, within the 63 bytes that PostgreSQL keeps. */
  public String label() {
    String first = plain(application, Math.max(26, 53 - sink.length()));
    return plain(
        ("sinkpool " + first + (first.isEmpty() || sink.isEmpty() ? "" : "/") + sink).strip(), 63);
  }

  private static String plain(String name, int most) {
    String safe = name.replaceAll("[^\\w ./-]", "_");
    return safe.substring(0, Math.min(most, safe.length()));
  }
}
