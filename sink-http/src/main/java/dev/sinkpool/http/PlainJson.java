package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Request;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The formats whose answer is a status for the whole request. */
enum PlainJson implements Format {
  LINES,
  ARRAY;

  /** A string, a line break outside one, or a number that only lenient parsers take. */
  private static final Pattern LOOSE =
      Pattern.compile("\"(?:[^\"\\\\]++|\\\\.)*+\"|([\r\n])|([-+]?(?:NaN|INF|Infinity))");

  @Override
  public String contentType() {
    return this == LINES ? "application/x-ndjson" : "application/json";
  }

  @Override
  public Item encode(Fields record) {
    byte[] read = record.source().flatMap(FieldSource::json).orElse(null);
    return new Item(read == null ? record.toJson() : asStrictLine(read), null);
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

  @Override
  public void write(List<Item> items, OutputStream body) throws IOException {
    if (this == LINES) {
      Format.super.write(items, body);
      return;
    }
    for (int i = 0; i < items.size(); i++) {
      body.write(i == 0 ? '[' : ',');
      body.write(items.get(i).bytes());
    }
    body.write(']');
  }

  @Override
  public void read(Answer answer, Request<Item> request) {
    if (answer.status() == 207) {
      throw new FatalException(answer + "; only format = bulk can tell which records it kept");
    }
  }
}
