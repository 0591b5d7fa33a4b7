package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.support.Text;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Parses one JSON object into fields. Numbers keep every digit. */
final class JsonFields {
  static final int DEEPEST_NESTING = 100;
  private static final Object[] NO_OBJECTS = {};

  private static final JsonFactory JSON =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.CHARSET_DETECTION)
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .build();

  /** Records mostly repeat the names of the one before, and a shared list is matched fastest. */
  private static final ThreadLocal<JsonFields> OF_THIS_THREAD =
      ThreadLocal.withInitial(JsonFields::new);

  private final List<String> names = new ArrayList<>();
  private final List<@Nullable Object> objects = new ArrayList<>();
  private long[] tape = new long[64];
  private List<String> lastNames = List.of();

  static FieldSource parse(byte[] utf8) {
    requireUtf8(utf8);
    try (JsonParser parser = JSON.createParser(utf8)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw notAnObject(utf8);
      }
      FieldSource fields = OF_THIS_THREAD.get().members(parser, utf8);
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

  private FieldSource members(JsonParser parser, byte[] utf8) throws IOException {
    names.clear();
    objects.clear();
    for (String name; (name = parser.nextFieldName()) != null; ) {
      names.add(name);
      JsonToken token = parser.nextToken();
      if (!notesInPlace(parser, token, utf8)) {
        note(ParsedJson.OBJECT, objects.size());
        objects.add(value(parser, token, 1));
      }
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
    return new ParsedJson(
        lastNames,
        utf8,
        Arrays.copyOf(tape, 2 * names.size()),
        objects.isEmpty() ? NO_OBJECTS : objects.toArray());
  }

  private boolean notesInPlace(JsonParser parser, JsonToken token, byte[] utf8) throws IOException {
    if (token == JsonToken.VALUE_STRING) {
      int start = (int) parser.currentTokenLocation().getByteOffset() + 1;
      int end = start;
      while (end < utf8.length && utf8[end] != '"' && utf8[end] != '\\') {
        end++;
      }
      return utf8[start - 1] == '"'
          && end < utf8.length
          && utf8[end] == '"'
          && note(ParsedJson.TEXT, (long) start << 32 | (end - start));
    }
    if (!token.isNumeric() || parser.getTextLength() > 18) {
      return false;
    }
    return token == JsonToken.VALUE_NUMBER_INT
        ? note(ParsedJson.LONG, parser.getLongValue())
        : notesDecimal(parser.getTextCharacters(), parser.getTextOffset(), parser.getTextLength());
  }

  private boolean notesDecimal(char[] text, int offset, int length) {
    long unscaled = 0;
    int scale = 0;
    for (int i = text[offset] == '-' ? 1 : 0; i < length; i++) {
      char c = text[offset + i];
      if (c == '.') {
        scale = length - i - 1;
      } else if (c >= '0' && c <= '9') {
        unscaled = unscaled * 10 + c - '0';
      } else {
        return false;
      }
    }
    return note(scale, text[offset] == '-' ? -unscaled : unscaled);
  }

  /** Notes the value of the latest name, and returns true. */
  private boolean note(int form, long number) {
    int at = 2 * (names.size() - 1);
    tape = at < tape.length ? tape : Arrays.copyOf(tape, 2 * at);
    tape[at] = form;
    tape[at + 1] = number;
    return true;
  }

  private static @Nullable Object value(JsonParser parser, JsonToken token, int depth)
      throws IOException {
    return switch (token) {
      case VALUE_STRING -> parser.getText();
      case VALUE_NUMBER_INT ->
          parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
              ? parser.getBigIntegerValue()
              : (Object) parser.getLongValue();
      case VALUE_NUMBER_FLOAT ->
          parser.isNaN() && !Character.isDigit(parser.getText().charAt(parser.getTextLength() - 1))
              ? (Object) parser.getDoubleValue()
              : parser.getDecimalValue();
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
      throw new BadRecordException(
          "it holds bytes that are not UTF-8; save the file as UTF-8, or name its code page in source.encoding");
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
      return new BadRecordException("it is only part of a JSON object");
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
          "it is a JSON array; only a file that is one array of objects is read as records");
    }
    boolean delimited = head.matches("(?s).*[,;\t].*") && !head.matches("(?s).*\"\\s*:.*|[]}].*");
    return new BadRecordException(
        delimited
            ? "it looks like CSV, and is not JSON; the data source takes CSV through Spark"
            : "it is not a JSON object");
  }

  private static String head(byte[] utf8) {
    return new String(utf8, 0, Math.min(utf8.length, 1024), UTF_8).strip();
  }
}
