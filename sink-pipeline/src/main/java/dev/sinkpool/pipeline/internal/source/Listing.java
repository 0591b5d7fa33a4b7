package dev.sinkpool.pipeline.internal.source;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Lists the files of a source that are worth reading, and tells what identifies each. */
final class Listing {
  private static final Logger log = LoggerFactory.getLogger(Listing.class);
  private static final Pattern PASSED_OVER =
      Pattern.compile(
          "(?is)([._#]|~\\$).*|.*(~|\\.(te?mp|part|partial|filepart|crdownload|download|sw[po]|bak|_COPYING_))|Thumbs\\.db|desktop\\.ini");

  private final Path path;
  private boolean warnedOfDirectory;

  /** The path is a directory, or a single file. */
  Listing(Path path) {
    this.path = path;
  }

  Map<Path, BasicFileAttributes> list() throws IOException {
    Map<Path, BasicFileAttributes> listed = new TreeMap<>();
    try (Stream<Path> files = Files.isRegularFile(path) ? Stream.of(path) : Files.list(path)) {
      for (Path file :
          files
              .filter(it -> it.equals(path) || !PASSED_OVER.matcher(nameOf(it.toUri())).matches())
              .toList()) {
        try {
          BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
          if (attributes.isRegularFile() && attributes.size() > 0) {
            listed.put(file, attributes);
          } else if (attributes.isDirectory() && !warnedOfDirectory) {
            warnedOfDirectory = true;
            log.warn("directories such as {} are not read", file);
          }
        } catch (NoSuchFileException justRemoved) {
          // There is nothing to read.
        }
      }
    }
    // A file that has several names, as under a link to the current log, is read under one.
    Set<String> keys = new HashSet<>();
    for (Path file :
        listed.keySet().stream().sorted(Comparator.comparing(Files::isSymbolicLink)).toList()) {
      String key = keyOf(requireNonNull(listed.get(file)));
      if (!key.isEmpty() && !keys.add(key)) {
        listed.remove(file);
      }
    }
    return listed;
  }

  static String nameOf(URI uri) {
    return uri.getPath().replaceFirst("(?s).*/(?=.)", "");
  }

  static String keyOf(BasicFileAttributes attributes) {
    return Objects.toString(attributes.fileKey(), "");
  }

  static String stampOf(BasicFileAttributes attributes) {
    return keyOf(attributes) + " " + attributes.size() + " " + attributes.lastModifiedTime();
  }
}
