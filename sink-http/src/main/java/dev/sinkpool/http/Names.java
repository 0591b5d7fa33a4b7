package dev.sinkpool.http;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the fields that say where a record goes: those of the URL, an id and an index. */
final class Names {
  private Names() {}

  /**
   * The field's value as text.
   *
   * @param use what it is needed for, such as "its URL"
   * @throws BadRecordException if it names nothing, or a change event has changed it
   */
  static String of(Fields record, String field, String use) {
    String name = textOf(isBareKey(record) ? record.get(0) : Documents.valueOf(record, field));
    if (name == null) {
      throw new BadRecordException(
          "it has no text or number for " + use + " in the field " + field);
    }
    if (name.contains("\uFFFD") || !Text.isWellFormed(name)) {
      throw new BadRecordException(
          "its " + field + " held bytes that are not UTF-8, so it may be another's");
    }
    if (record
        .source()
        .flatMap(FieldSource::before)
        .map(old -> textOf(old.get(field)))
        .filter(old -> !old.equals(name))
        .isPresent()) {
      throw new BadRecordException(
          "it changes its " + field + ", which would leave the old document behind");
    }
    return name;
  }

  /** Whether it is a tombstone whose key is one value without a name, which any field finds. */
  static boolean isBareKey(Fields record) {
    return record.isDeletion() && record.names().equals(List.of(""));
  }

  private static @Nullable String textOf(@Nullable Object given) {
    Object value = Values.plain(given);
    return value == null
            || value.equals("")
            || JsonText.isStructure(value)
            || !Values.hasText(value)
        ? null
        : Text.plain(value);
  }
}
