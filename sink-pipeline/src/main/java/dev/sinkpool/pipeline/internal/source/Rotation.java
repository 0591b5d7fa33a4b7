package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.pipeline.internal.input.InputFile;
import dev.sinkpool.pipeline.internal.state.KnownFile;
import java.net.URI;
import java.util.regex.Pattern;

/** The names that a log gets when it is rotated by copying or by compressing it. */
final class Rotation {
  private Rotation() {}

  /**
   * As {@code app.log} becomes {@code app.log.1}; or, in gzip, also {@code app.log.2.gz} or {@code
   * app-0304.log.gz}. Its content must show that it is the same file.
   */
  static boolean mayHaveMade(InputFile file, KnownFile original) {
    String name = Listing.nameOf(URI.create(original.uri()));
    String start = file.isGzip() ? name.replaceFirst("(?s)\\..*", "") : name;
    return !name.endsWith(".gz")
        && file.head().equals(original.head())
        && Listing.nameOf(file.uri()).matches("(?s)" + Pattern.quote(start) + "[-._].+");
  }
}
