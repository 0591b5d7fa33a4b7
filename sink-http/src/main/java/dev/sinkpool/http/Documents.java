package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.io.IOException;
import java.io.Serializable;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes one line of strict JSON of a record.
 *
 * @param bodyField the field that holds the JSON, if it is not the record itself
 */
record Documents(@Nullable String bodyField) implements Serializable {
  private static final JsonFactory JSON = new JsonFactory();

  /** A string, a line break outside one, or a number that only lenient parsers take. */
  private static final Pattern LOOSE =
      Pattern.compile("\"(?:[^\"\\\\]++|\\\\.)*+\"|([\r\n])|([-+]?(?:NaN|INF|Infinity))");

  static Documents from(ConfigBlock settings) {
    return new Documents(settings.optional().text("body").orElse(null));
  }

  /** The record as it was read, which for a change event is the whole event. */
  byte[] asRead(Fields record) {
    if (bodyField != null && record.isDeletion()) {
      throw new BadRecordException("it is a deletion, and its " + bodyField + " would not tell");
    }
    return record
        .source()
        .flatMap(FieldSource::json)
        .filter(json -> bodyField == null)
        .map(Documents::asStrictLine)
        .orElseGet(() -> bytesOfRow(record));
  }

  /** The record's fields, which for a change event are those of its row. */
  String ofRow(Fields record) {
    return bodyField == null ? JsonText.of(record) : body(valueOf(record, bodyField));
  }

  /** The same in UTF-8. {@link JsonText} has checked its own text, but nobody a body's. */
  byte[] bytesOfRow(Fields record) {
    return bodyField == null ? ofRow(record).getBytes(UTF_8) : Text.utf8(ofRow(record));
  }

  /** A field that a setting names. If a row of Spark's lacks it, all of them do. */
  static @Nullable Object valueOf(Fields record, String field) {
    Object value = record.get(field);
    if (value == null
        && !record.names().contains(field)
        && !record.isDeletion()
        && record.source().filter(row -> row.json().isEmpty()).isPresent()) {
      throw new FatalException(
          "there is no column "
              + Text.quote(field)
              + "; the columns are "
              + String.join(", ", record.names()));
    }
    return value;
  }

  private String body(@Nullable Object given) {
    Object value = Values.plain(given);
    if (value == null) {
      throw new BadRecordException("it has no " + bodyField + " to send as its body");
    }
    String json =
        value instanceof String text
            ? text
            : value instanceof byte[] bytes
                ? Text.fromUtf8(bytes, 0, bytes.length)
                : JsonText.of(value);
    if (!isOneValue(json)) {
      throw new BadRecordException(
          "its " + bodyField + " is not one JSON value: " + Text.quote(json));
    }
    return json.replace('\n', ' ').replace('\r', ' ');
  }

  /** Anything else could add records to a request, or spoil those beside it. */
  private static boolean isOneValue(String json) {
    try (JsonParser parser = JSON.createParser(json)) {
      return parser.nextToken() != null && parser.skipChildren().nextToken() == null;
    } catch (IOException malformed) {
      return false;
    }
  }

  private static byte[] asStrictLine(byte[] json) {
    String text = new String(json, ISO_8859_1);
    if (Stream.of("\n", "\r", "NaN", "INF", "Infinity").noneMatch(text::contains)) {
      return json;
    }
    return LOOSE
        .matcher(text)
        .replaceAll(
            found -> found.group(1) != null ? " " : found.group(2) != null ? "\"$2\"" : "$0")
        .getBytes(ISO_8859_1);
  }
}
