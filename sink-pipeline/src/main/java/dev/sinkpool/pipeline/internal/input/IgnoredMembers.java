package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.BadRecordException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Takes members out of a record's text, and leaves the rest as it is spelt. */
final class IgnoredMembers {
  /** A string, which is a name if a colon follows; or a bracket or a comma. */
  private static final Pattern TOKEN =
      Pattern.compile("(\"(?:[^\"\\\\]++|\\\\.)*+\")(\\s*+:)?|[\\[\\]{},]");

  /**
   * Where the change events of Debezium, Maxwell and Canal, or Kafka Connect's wrapper, have their
   * rows.
   */
  private static final Pattern IMAGE =
      Pattern.compile(
          "(/payload)?(/(before|after|data|old|patch|updateDescription(/updatedFields)?)/?)?");

  /** What could be a name in a damaged record. */
  private static final Pattern WORDS = Pattern.compile("[^\"'\\\\{}\\[\\]:,]+");

  private IgnoredMembers() {}

  static String removedFrom(String text, Predicate<String> isIgnored) {
    return isObject(text) ? removedFromObject(text, isIgnored) : cut(text, isIgnored).orElse(text);
  }

  /**
   * In a damaged record there is no telling where a value ends, so it is cut before the first name
   * that is ignored. What is left is still no record.
   */
  private static Optional<String> cut(String text, Predicate<String> isIgnored) {
    return WORDS
        .matcher(text)
        .results()
        .filter(words -> isIgnored.test(words.group().strip()))
        .findFirst()
        .map(name -> text.substring(0, name.start()) + "... (cut before an ignored field)");
  }

  private static boolean isObject(String text) {
    try {
      // That is how a byte of another encoding is spelt.
      var unused =
          JsonFields.parse(text.replaceAll("\\\\x(?=\\p{XDigit}{2})", "x").getBytes(UTF_8));
      return true;
    } catch (BadRecordException damaged) {
      return false;
    }
  }

  private static String removedFromObject(String json, Predicate<String> isIgnored) {
    boolean isEvent = Stream.of("\"op\"", "\"schema\"", "\"database\"").anyMatch(json::contains);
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
      } else if (first == '}' || first == ']') {
        path.remove(path.size() - 1);
        name = "";
      } else if (token.group(2) != null) {
        name = unquoted(token.group(1));
        boolean isOfRow = path.size() <= 1 || (isEvent && isImage(String.join("/", path)));
        if (removingAt < 0 && isOfRow && isIgnored.test(name)) {
          kept.append(json, copied, token.start());
          removingAt = path.size();
        }
      } else if (first == '"'
          && removingAt < 0
          && isEvent
          && isImage(String.join("/", path) + "/" + name)) {
        // A row that is spelt as a string, as MongoDB's connector does it, is a damaged one.
        Optional<String> start = cut(token.group(), isIgnored);
        if (start.isPresent()) {
          return kept + json.substring(copied, token.start()) + start.get();
        }
      }
    }
    return kept + json.substring(copied);
  }

  private static boolean isImage(String path) {
    return IMAGE.matcher(path).matches();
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
