package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Traceable;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The text of one record, and where it came from. Whether it is good shows when a sink reads it.
 */
public final class JsonRecord implements Traceable, FieldSource, Serializable {
  private static final long serialVersionUID = 1L;
  private static final byte[] BYTE_ORDER_MARK = "\uFEFF".getBytes(UTF_8);
  private static final Pattern MARKED_BYTE = Pattern.compile("\\p{Cs}");

  /**
   * What ends the origin of a record that is a tombstone's key. Part of the stored format of dead
   * letters.
   */
  public static final String OF_A_TOMBSTONE = ", the key of a tombstone";

  /** What stands in an origin before the key of the record's message. Part of that format too. */
  public static final String UNDER_THE_KEY = ", under the key ";

  /**
   * The reasons of dead letters that hold less than a whole record. Part of their stored format.
   */
  static final String UNFINISHED = "it is half a line, at the end of the file: ";

  static final String UNFINISHED_GZIP = "the gzip file ends here, before it is complete";
  static final String FRAGMENT = "it is indented like a part of the record before it";
  private static final String TOO_LONG = " (source.max-record-size)";

  private final byte[] utf8;
  private final @Nullable String flaw;
  private final Place place;
  private final long position;
  private final long index;
  private boolean hasSeveralLines;
  private boolean isKey;
  private @Nullable JsonRecord keyOfMessage;
  private transient @Nullable FieldSource parsed;

  /** Puts an origin into words, which only a bad record needs. */
  public interface Place extends Serializable {
    String describe(long index);
  }

  private JsonRecord(byte[] utf8, @Nullable String flaw, Place place, long position, long index) {
    this.utf8 = utf8;
    this.flaw = flaw;
    this.place = place;
    this.position = position;
    this.index = index;
  }

  /** The position is for the ledger, and the index for the place. */
  public static JsonRecord of(
      byte[] bytes, Encoding encoding, Place place, long position, long index) {
    if (encoding.isUtf8()) {
      boolean marked = bytes.length >= 3 && Arrays.equals(bytes, 0, 3, BYTE_ORDER_MARK, 0, 3);
      return new JsonRecord(
          marked ? Arrays.copyOfRange(bytes, 3, bytes.length) : bytes,
          null,
          place,
          position,
          index);
    }
    try {
      return new JsonRecord(encoding.decode(bytes).getBytes(UTF_8), null, place, position, index);
    } catch (CharacterCodingException e) {
      return new JsonRecord(
          bytes,
          "it is not valid " + encoding + "; is source.encoding right?",
          place,
          position,
          index);
    }
  }

  /** Only the head of such a record is kept; its origin leads to the rest. */
  public static JsonRecord tooLong(
      byte[] head, long length, int limit, Place place, long position, long index) {
    return new JsonRecord(
        Arrays.copyOf(head, Math.min(head.length, 1024)),
        "it has " + length + " bytes, over the limit of " + limit + TOO_LONG,
        place,
        position,
        index);
  }

  /** The same text, known to be bad for this reason unless it has another already. */
  public JsonRecord flawed(String reason, long otherPosition) {
    return new JsonRecord(utf8, requireNonNullElse(flaw, reason), place, otherPosition, index);
  }

  /** Makes this a record that a sink for JSON gets on one line. */
  public JsonRecord ofSeveralLines() {
    hasSeveralLines = true;
    return this;
  }

  /** Makes this the key of a Kafka tombstone. */
  public JsonRecord asKey() {
    isKey = true;
    return this;
  }

  /** Makes this the value of a Kafka message, whose key names its row. */
  public JsonRecord under(byte[] key, Encoding encoding) {
    keyOfMessage = of(key, encoding, place, position, index);
    return this;
  }

  Optional<JsonRecord> keyOfMessage() {
    return Optional.ofNullable(keyOfMessage);
  }

  boolean isKey() {
    return isKey;
  }

  /** Whether a dead letter with this reason lacks part of its record. */
  public static boolean isCutShort(String reason) {
    return reason.startsWith(UNFINISHED)
        || reason.equals(UNFINISHED_GZIP)
        || reason.equals(FRAGMENT)
        || reason.endsWith(TOO_LONG);
  }

  /** The members of the JSON object, or a {@link BadRecordException}. */
  public Fields fields() {
    if (flaw != null) {
      throw new BadRecordException(flaw);
    }
    return Fields.viewOf(this);
  }

  private FieldSource parsed() {
    parsed = parsed != null ? parsed : JsonFields.parse(utf8);
    return parsed;
  }

  @Override
  public List<String> names() {
    return parsed().names();
  }

  @Override
  public void read(FieldVisitor visitor) {
    parsed().read(visitor);
  }

  @Override
  public Optional<byte[]> json() {
    return Optional.of(
        hasSeveralLines
            ? new String(utf8, UTF_8).replaceAll("\\n[ \\t]*", "").getBytes(UTF_8)
            : utf8);
  }

  public long position() {
    return position;
  }

  /** Why it is a bad record, if it is one. */
  Optional<String> problem() {
    try {
      var unused = fields();
      return Optional.empty();
    } catch (BadRecordException e) {
      return Optional.of(Text.reason(e));
    }
  }

  @Override
  public String origin() {
    return place.describe(index)
        + (keyOfMessage == null || keyOfMessage.utf8.length == 0
            ? ""
            : UNDER_THE_KEY + keyOfMessage);
  }

  @Override
  public String without(Predicate<String> isIgnored) {
    return IgnoredMembers.removedFrom(toString(), isIgnored);
  }

  /** The text, with any byte that is not UTF-8 spelt as {@code \xFF}. */
  @Override
  public String toString() {
    return MARKED_BYTE
        .matcher(Text.markingNonUtf8(utf8, 0, utf8.length))
        .replaceAll(mark -> String.format("\\\\x%02X", mark.group().charAt(0) & 0xFF));
  }
}
