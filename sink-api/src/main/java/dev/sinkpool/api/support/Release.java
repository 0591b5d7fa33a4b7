package dev.sinkpool.api.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/** The release that this code belongs to. */
public final class Release {
  private Release() {}

  /** Such as {@code 1.1.0}. The build writes it into a resource. */
  public static String version() {
    try (InputStream in = Release.class.getResourceAsStream("/META-INF/sinkpool.version")) {
      return in == null ? "unknown" : new String(in.readAllBytes(), UTF_8).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
