package dev.sinkpool.jdbc.internal.session;

/**
 * Who a session works for, in characters that need no quoting anywhere. Either name may be empty.
 */
public record SessionLabel(String application, String sink) {
  static SessionLabel of(String application, String sink) {
    return new SessionLabel(plain(application, 100), plain(sink, 100));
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
