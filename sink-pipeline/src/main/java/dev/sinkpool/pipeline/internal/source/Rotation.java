package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.pipeline.internal.input.InputFile;
import dev.sinkpool.pipeline.internal.state.KnownFile;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** The names that a log gets when it is rotated. */
final class Rotation {
  private static final String DATE = "\\d{4}[-._T\\d]*[-._]";

  private Rotation() {}

  /**
   * Whether the file begins like the original, and has a name that rotating that could give. Its
   * content must show that it is the same file.
   */
  static boolean mayHaveMade(InputFile file, KnownFile original) {
    String name = Listing.nameOf(URI.create(original.uri()));
    return !name.endsWith(".gz")
        && file.head().equals(original.head())
        && Listing.nameOf(file.uri())
            .matches(
                "(?s)"
                    + Pattern.quote(keptStart(name, file.isGzip()))
                    + "[-._].+|"
                    + DATE
                    + Pattern.quote(name)
                    + "(\\.gz)?");
  }

  /**
   * A log keeps what stands before its first dot, as in {@code app.1.log}. Any other file keeps its
   * whole name; or, once it is in gzip, all but its extensions and their number.
   */
  private static String keptStart(String name, boolean isCompressed) {
    if (name.contains(".log")) {
      return name.substring(0, name.indexOf('.'));
    }
    return isCompressed ? name.replaceFirst("(\\.\\p{Alpha}+)+[-._\\d]*$", "") : name;
  }

  /** Whether the original is still in the file's directory, under its own name. */
  static boolean standsBeside(InputFile file, KnownFile original) throws IOException {
    Path path = Path.of(file.uri().resolve(original.uri().replaceFirst("(?s).*/", "./")));
    return Files.isRegularFile(path)
        && InputFile.at(path, file.encoding())
            .isStillThere(original.length(), original.tailDigest());
  }

  /** Whether a renamed log could have this name, as {@code app.log} can {@code 0304-app.log}. */
  static boolean keepsNameOf(InputFile file, KnownFile original) {
    return Listing.nameOf(file.uri())
        .contains(Listing.nameOf(URI.create(original.uri())).replaceFirst("(?s)\\..*", ""));
  }
}
