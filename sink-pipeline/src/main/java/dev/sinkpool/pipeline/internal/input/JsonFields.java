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
import dev.sinkpool.api.support.TextBytes;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Parses one JSON object into fields. Numbers keep every digit.
 *
 * <p>{@link MemberScanner} takes the plain members where they lie. Jackson reads all other values,
 * and says what is wrong with a bad record.
 */
final class JsonFields {
  static final int DEEPEST_NESTING = 100;

  private static final JsonFactory JSON =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.CHARSET_DETECTION)
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .build();

  private static final ThreadLocal<MemberScanner> SCANNER =
      ThreadLocal.withInitial(MemberScanner::new);

  /** A value, and the index after it. */
  record Value(@Nullable Object value, int end) {}

  private JsonFields() {}

  static FieldSource parse(byte[] utf8) {
    // A zero, and then the number of a schema in four bytes.
    if (utf8.length >= 5 && utf8[0] == 0 && utf8[1] == 0 && (utf8[2] | utf8[3] | utf8[4]) != 0) {
      throw new BadRecordException(
          "it begins with the five bytes of Schema Registry's wire format, and is not plain JSON; decode it with Spark's readers, and write it with the data source");
    }
    requireUtf8(utf8);
    FieldSource fields = SCANNER.get().scan(utf8);
    return fields != null ? fields : parseWhole(utf8);
  }

  /** The same by Jackson alone. */
  static FieldSource parseWhole(byte[] utf8) {
    try (JsonParser parser = JSON.createParser(utf8)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw notAnObject(utf8);
      }
      Map<String, @Nullable Object> members = members(parser, 1);
      if (parser.nextToken() != null) {
        throw new BadRecordException(
            "it holds more than one JSON value; put each on a line of its own");
      }
      return ParsedJson.of(members);
    } catch (JsonProcessingException e) {
      throw malformed(utf8, e);
    } catch (IOException | NumberFormatException e) {
      throw new BadRecordException("it is not valid JSON: " + Text.reason(e));
    }
  }

  /** The member's value that begins at an index; null if there is no valid one. */
  static @Nullable Value valueAt(byte[] utf8, int from, int until) {
    try (JsonParser parser = JSON.createParser(utf8, from, until - from)) {
      JsonToken token = parser.nextToken();
      return token == null
          ? null
          : new Value(
              value(parser, token, 1), from + (int) parser.currentLocation().getByteOffset());
    } catch (IOException | NumberFormatException | BadRecordException e) {
      return null;
    }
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
    return members(parser, depth);
  }

  private static Map<String, @Nullable Object> members(JsonParser parser, int depth)
      throws IOException {
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    for (String name; (name = parser.nextFieldName()) != null; ) {
      if (members.containsKey(name)) {
        throw new BadRecordException("it has the field " + Text.quote(name) + " twice");
      }
      members.put(name, value(parser, parser.nextToken(), depth));
    }
    return members;
  }

  /** Jackson lets overlong forms and encoded surrogates through. */
  private static void requireUtf8(byte[] bytes) {
    try {
      if (!TextBytes.isUtf8WithoutNul(bytes, 0, bytes.length)) {
        var unused = Encoding.UTF_8.decode(bytes);
      }
    } catch (CharacterCodingException e) {
      throw new BadRecordException(
          "it holds bytes that are not UTF-8; save the file as UTF-8, or name its code page in source.encoding");
    }
  }

  private static BadRecordException malformed(byte[] utf8, JsonProcessingException failure) {
    if (!head(utf8).startsWith("{")) {
      return notAnObject(utf8);
    }
    String reason =
        String.valueOf(failure.getOriginalMessage())
            .replaceFirst(
                "(?<=^Unrecognized token) '.*?'", ""); // It may be the value of an ignored field.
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
