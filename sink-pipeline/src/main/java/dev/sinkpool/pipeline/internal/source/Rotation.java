package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.pipeline.internal.input.InputFile;
import dev.sinkpool.pipeline.internal.state.KnownFile;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The names that a log gets when it is rotated. */
final class Rotation {
  private static final String DATE = "\\d{4}[-._T\\d]*[-._]";

  /** What logrotate puts before an extension. A number with leading zeros is that of a part. */
  private static final String NUMBER_OR_DATE = "(\\.[1-9]\\d*|[-._]\\d{4}-?\\d\\d-?\\d\\d[-\\d]*)";

  private static final String EXTENSIONS = "(\\.\\p{Alpha}+)+";

  /** The same with the number of an earlier rotation, which goes up as the log is compressed. */
  private static final String NUMBERED_EXTENSIONS = "(\\.\\p{Alpha}+|\\.[1-9]\\d{0,2})+";

  private Rotation() {}

  /**
   * Whether the file begins like the original, and has a name that rotating that could give. Its
   * content must show that it is the same file.
   */
  static boolean mayHaveMade(InputFile file, KnownFile original) {
    String name = Listing.nameOf(URI.create(original.uri()));
    if (name.endsWith(".gz") || !file.head().equals(original.head())) {
      return false;
    }
    String whole = Pattern.quote(name);
    String stem =
        Pattern.quote(
            name.replaceFirst((file.isGzip() ? NUMBERED_EXTENSIONS : EXTENSIONS) + "$", ""));
    return Stream.of(
            whole + "[-._].+",
            DATE + whole + "(\\.gz)?",
            stem
                + (file.isGzip()
                    ? "[-._].+"
                    : "(\\.\\p{Alpha}+)*" + NUMBER_OR_DATE + "\\.\\p{Alpha}+"))
        .anyMatch(form -> Listing.nameOf(file.uri()).matches("(?s)" + form));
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
        .contains(
            Listing.nameOf(URI.create(original.uri())).replaceFirst(NUMBERED_EXTENSIONS + "$", ""));
  }
}
