package dev.sinkpool.pipeline.internal.source;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Lists the files of a source that are worth reading, and tells what identifies each. */
final class Listing {

  private static final Pattern PASSED_OVER =
      Pattern.compile(
          "(?is)([._#]|~\\$).*|.*(~|\\.(te?mp|part|partial|filepart|crdownload|download|sw[po]|bak|_COPYING_))|Thumbs\\.db|desktop\\.ini");

  private final Path path;
  private final Set<Path> own;

  /** The path is a directory, or a single file. The pipeline's own directories may lie in it. */
  Listing(Path path, Set<Path> own) {
    this.path = path;
    this.own = own;
  }

  /** The directories in the source that hold files, none of which is read. */
  List<Path> unreadDirectories() throws IOException {
    if (!Files.isDirectory(path)) {
      return List.of();
    }
    try (Stream<Path> entries = Files.list(path)) {
      return entries
          .filter(entry -> Files.isDirectory(entry) && holdsFiles(entry))
          .sorted()
          .toList();
    }
  }

  private boolean holdsFiles(Path entry) {
    if (own.contains(entry)
        || PASSED_OVER.matcher(nameOf(entry.toUri()).replaceFirst("/$", "")).matches()) {
      return false;
    }
    File[] within = entry.toFile().listFiles();
    return within == null
        ? Files.isRegularFile(entry) && entry.toFile().length() > 0
        : Stream.of(within).anyMatch(file -> holdsFiles(file.toPath()));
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
