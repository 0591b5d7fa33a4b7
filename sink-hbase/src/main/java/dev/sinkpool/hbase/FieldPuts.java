package dev.sinkpool.hbase;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.hbase.client.Delete;
import org.apache.hadoop.hbase.client.Mutation;
import org.apache.hadoop.hbase.client.Put;
import org.jspecify.annotations.Nullable;

/** Makes a put of named fields. Bytes are stored as they are, and all else as text in UTF-8. */
record FieldPuts<T>(SerializableFunction<T, Fields> toFields, String rowKey, String family)
    implements SerializableFunction<T, Mutation> {
  FieldPuts {
    Require.notBlank("rowKey", rowKey);
    Require.notBlank("family", family);
  }

  @Override
  public Mutation apply(T record) {
    Fields fields = toFields.apply(record);
    int keyAt = positionOfKey(fields.names());
    Object key = keyOf(fields, fields.isDeletion());
    if (key == null) {
      key =
          fields
              .source()
              .flatMap(FieldSource::messageKey)
              .map(ofMessage -> keyOf(ofMessage, true))
              .orElse(null);
    }
    if (key == null || key.equals("")) {
      throw new BadRecordException("it has no value for the row key " + rowKey);
    }
    if (fields.isDeletion()) {
      return new Delete(bytesOf(key));
    }
    Put put = new Put(bytesOf(key));
    byte[] familyName = Text.utf8(family);
    for (int i = 0; i < fields.names().size(); i++) {
      Object value = Values.plain(fields.get(i));
      if (i != keyAt && value != null) {
        put.addColumn(familyName, Text.utf8(fields.names().get(i)), bytesOf(value));
      }
    }
    return put;
  }

  /** The deletion of the row that a change has moved to another key. */
  Optional<Delete> ofFormerRow(T record, Mutation now) {
    return toFields
        .apply(record)
        .source()
        .flatMap(FieldSource::before)
        .map(before -> keyOf(before, false))
        .map(FieldPuts::bytesOf)
        .filter(row -> row.length > 0 && !Arrays.equals(row, now.getRow()))
        .map(Delete::new);
  }

  /** A message's key that is a bare value has no name. */
  private @Nullable Object keyOf(Fields fields, boolean mayBeBare) {
    int keyAt = mayBeBare && fields.names().equals(List.of("")) ? 0 : positionOfKey(fields.names());
    return keyAt < 0 ? null : Values.plain(fields.get(keyAt));
  }

  private int positionOfKey(List<String> names) {
    int exact = names.indexOf(rowKey);
    if (exact >= 0) {
      return exact;
    }
    List<String> loose = names.stream().map(Text::looseName).toList();
    String wanted = Text.looseName(rowKey);
    if (loose.indexOf(wanted) != loose.lastIndexOf(wanted)) {
      throw new BadRecordException("several of its fields could be the row key " + rowKey);
    }
    return loose.indexOf(wanted);
  }

  private static byte[] bytesOf(Object value) {
    if (value instanceof byte[] bytes) {
      return bytes;
    }
    return Text.utf8(
        value instanceof String text
            ? text
            : JsonText.isStructure(value) || !Values.hasText(value)
                ? JsonText.of(value)
                : Text.plain(value));
  }
}
