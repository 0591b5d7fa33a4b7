package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.BadRecordException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Takes members out of a record's text. That may be damaged, so no parser would do. */
final class IgnoredMembers {
  /** A string, which is a name if a colon follows; or a bracket or a comma. */
  private static final Pattern TOKEN =
      Pattern.compile("(\"(?:[^\"\\\\]++|\\\\.)*+\")(\\s*+:)?|[\\[\\]{},]");

  /** Where a change event has its rows. */
  private static final Pattern IMAGE = Pattern.compile("/(/payload)?/(before|after)");

  private IgnoredMembers() {}

  static String removedFrom(String json, Predicate<String> isIgnored) {
    boolean isEvent = json.contains("\"op\"");
    StringBuilder kept = new StringBuilder();
    List<String> path = new ArrayList<>();
    String name = "";
    int copied = 0;
    int removingAt = -1;
    for (Matcher token = TOKEN.matcher(json); token.find(); ) {
      char first = json.charAt(token.start());
      if (path.size() == removingAt && (first == ',' || first == '}')) {
        removingAt = -1;
        copied = first == ',' ? token.end() : token.start();
        if (first == '}') {
          kept = new StringBuilder(kept.toString().replaceFirst(",\\s*$", ""));
        }
      }
      if (first == '{' || first == '[') {
        path.add(name);
        name = "";
      } else if ((first == '}' || first == ']') && !path.isEmpty()) {
        path.remove(path.size() - 1);
      } else if (token.group(2) != null) {
        name = unquoted(token.group(1));
        boolean isOfRow =
            path.size() <= 1 || (isEvent && IMAGE.matcher("/" + String.join("/", path)).matches());
        if (removingAt < 0 && isOfRow && isIgnored.test(name)) {
          kept.append(json, copied, token.start());
          removingAt = path.size();
        }
      }
    }
    return removingAt < 0 ? kept + json.substring(copied) : kept.toString();
  }

  private static String unquoted(String name) {
    try {
      return name.contains("\\")
          ? JsonFields.parse(("{" + name + ":0}").getBytes(UTF_8)).names().get(0)
          : name.substring(1, name.length() - 1);
    } catch (BadRecordException damaged) {
      return name;
    }
  }
}
