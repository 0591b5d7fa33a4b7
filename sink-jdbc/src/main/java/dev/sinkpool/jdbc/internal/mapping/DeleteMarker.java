package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** The field that marks a record as a deletion: by having the value, or with none by being true. */
public record DeleteMarker(String field, @Nullable String value) implements Serializable {
  boolean marks(@Nullable Object given) {
    Object actual = Values.plain(given);
    try {
      return actual != null
          && (value == null ? Numbers.toBoolean(actual) : value.equals(actual.toString()));
    } catch (Unfit e) {
      throw new BadRecordException(
          "field " + field + " marks deletions, but " + Text.quote(actual) + " " + e.getMessage());
    }
  }
}
