package dev.sinkpool.api.config;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigUtil;
import java.io.File;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Settings that are handed on to a client library, under their dotted names. */
final class FreeForm {
  private static final Pattern NAMES_A_FILE =
      Pattern.compile("(?i)(store(\\.location)?|cert|sslkey|keytab(\\.file)?)$");

  private FreeForm() {}

  /** Options keep the letter case in which they were typed. */
  static Map<String, String> flattened(Config block, String prefix, @Nullable Options options) {
    Map<String, String> flat = new TreeMap<>();
    for (var entry : block.entrySet()) {
      String name = String.join(".", ConfigUtil.splitPath(entry.getKey()));
      flat.put(
          options == null ? name : options.spelt(prefix, name), block.getString(entry.getKey()));
    }
    return flat;
  }

  /**
   * The value, or its absolute path if it names a file in the directory. In the working directory
   * the path stays as it is, since each executor may have a copy in its own.
   */
  static String located(String name, String value, Path directory) {
    File beside = new File(directory.toAbsolutePath().toFile(), value);
    return NAMES_A_FILE.matcher(name).find()
            && !new File(value).isAbsolute()
            && beside.isFile()
            && !beside.equals(new File(value).getAbsoluteFile())
        ? beside.getPath()
        : value;
  }
}
