package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.Text;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Parses one JSON object into fields. Numbers keep every digit. */
final class JsonFields {
  static final int DEEPEST_NESTING = 100;

  private static final JsonFactory JSON =
      JsonFactory.builder().disable(JsonFactory.Feature.CHARSET_DETECTION).build();

  /** Records mostly repeat the names of the one before, and a shared list is matched fastest. */
  private static final ThreadLocal<JsonFields> OF_THIS_THREAD =
      ThreadLocal.withInitial(JsonFields::new);

  private final List<String> names = new ArrayList<>();
  private final List<@Nullable Object> values = new ArrayList<>();
  private List<String> lastNames = List.of();

  static Fields parse(byte[] utf8) {
    requireUtf8(utf8);
    try (JsonParser parser = JSON.createParser(utf8)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw notAnObject(utf8);
      }
      Fields fields = OF_THIS_THREAD.get().members(parser);
      if (parser.nextToken() != null) {
        throw new BadRecordException(
            "it holds more than one JSON value; put each on a line of its own");
      }
      return fields;
    } catch (JsonProcessingException e) {
      throw malformed(utf8, e);
    } catch (IOException | NumberFormatException e) {
      throw new BadRecordException("it is not valid JSON: " + Text.reason(e));
    }
  }

  private Fields members(JsonParser parser) throws IOException {
    names.clear();
    values.clear();
    for (String name; (name = parser.nextFieldName()) != null; ) {
      names.add(name);
      values.add(value(parser, parser.nextToken(), 1));
    }
    if (!names.equals(lastNames)) {
      Set<String> seen = new HashSet<>();
      names.stream()
          .filter(name -> !seen.add(name))
          .findFirst()
          .ifPresent(
              name -> {
                throw twice(name);
              });
      lastNames = List.copyOf(names);
    }
    return Fields.of(lastNames, values.toArray());
  }

  private static @Nullable Object value(JsonParser parser, JsonToken token, int depth)
      throws IOException {
    return switch (token) {
      case VALUE_STRING -> parser.getText();
      case VALUE_NUMBER_INT ->
          parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
              ? parser.getBigIntegerValue()
              : (Object) parser.getLongValue();
      case VALUE_NUMBER_FLOAT -> parser.getDecimalValue();
      case VALUE_TRUE -> true;
      case VALUE_FALSE -> false;
      case VALUE_NULL -> null;
      default -> structure(parser, token, depth + 1);
    };
  }

  private static Object structure(JsonParser parser, JsonToken opening, int depth)
      throws IOException {
    if (depth > DEEPEST_NESTING) {
      throw new BadRecordException("it is nested deeper than the limit of " + DEEPEST_NESTING);
    }
    if (opening == JsonToken.START_ARRAY) {
      List<@Nullable Object> elements = new ArrayList<>();
      for (JsonToken token; (token = parser.nextToken()) != JsonToken.END_ARRAY; ) {
        elements.add(value(parser, token, depth));
      }
      return elements;
    }
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    for (String name; (name = parser.nextFieldName()) != null; ) {
      if (members.containsKey(name)) {
        throw twice(name);
      }
      members.put(name, value(parser, parser.nextToken(), depth));
    }
    return members;
  }

  /** Jackson lets overlong forms and encoded surrogates through. */
  private static void requireUtf8(byte[] bytes) {
    int any = 0;
    for (byte b : bytes) {
      any |= b;
    }
    try {
      if (any < 0) {
        var unused = Encoding.UTF_8.decode(bytes);
      }
    } catch (CharacterCodingException e) {
      throw new BadRecordException("it holds bytes that are not UTF-8; save the file as UTF-8");
    }
  }

  private static BadRecordException twice(String name) {
    return new BadRecordException("it has the field " + Text.quote(name) + " twice");
  }

  private static BadRecordException malformed(byte[] utf8, JsonProcessingException failure) {
    if (!head(utf8).startsWith("{")) {
      return notAnObject(utf8);
    }
    String reason = String.valueOf(failure.getOriginalMessage());
    if (reason.startsWith("Unexpected end-of-input")) {
      return new BadRecordException(
          "it is only part of a JSON object; each must be whole, and on one line");
    }
    String column =
        failure.getLocation() == null ? "" : " near column " + failure.getLocation().getColumnNr();
    return new BadRecordException(
        "it is not valid JSON"
            + column
            + ": "
            + reason.replaceFirst("(?s)(: enable| \\(for | \\(start marker).*", ""));
  }

  private static BadRecordException notAnObject(byte[] utf8) {
    String head = head(utf8);
    if (head.startsWith("[")) {
      return new BadRecordException(
          "it is a JSON array; JSON Lines has one object on each line, with no brackets or commas around them");
    }
    boolean delimited = head.matches("(?s).*[,;\t].*") && !head.matches("(?s).*\"\\s*:.*|[]}].*");
    return new BadRecordException(
        delimited
            ? "it looks like CSV; the source reads JSON Lines"
            : "it is not a JSON object; JSON Lines has one on each line");
  }

  private static String head(byte[] utf8) {
    return new String(utf8, 0, Math.min(utf8.length, 1024), UTF_8).strip();
  }
}
