package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.Schema;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How the user wants records written, by name: nothing here has met a table yet. */
public record Rules(
    Mode mode,
    List<String> key,
    @Nullable String version,
    List<String> counters,
    List<String> insertOnly,
    @Nullable DeleteMarker deleteMarker,
    List<String> ignored,
    UnknownFields unknownFields,
    Map<String, ColumnRule> columns,
    Conversions conversions)
    implements Serializable {
  /** What happens to a field without a column. The public enum of this name has the same values. */
  public enum UnknownFields {
    WARN,
    REJECT,
    ADD_COLUMN
  }

  /** The same matching and conversions, for rows that are only inserted. */
  public Rules asInserts() {
    return new Rules(
        Mode.INSERT,
        List.of(),
        version,
        List.of(),
        List.of(),
        null,
        ignored,
        unknownFields,
        columns,
        conversions);
  }

  /** Whether some records, or all, remove a row. */
  public boolean deletes() {
    return mode == Mode.DELETE || deleteMarker != null;
  }

  /** Whether a field is one of those named, however it is spelled. */
  public static boolean isAmong(String field, List<String> names) {
    return names.stream().map(Text::looseName).anyMatch(Text.looseName(field)::equals);
  }

  /** Whether a field is left out, and nothing else is taken from it. */
  public boolean ignores(String field) {
    String name = Text.looseName(field);
    return isAmong(field, ignored)
        && Stream.concat(
                columns.values().stream().map(ColumnRule::from).filter(Objects::nonNull),
                Stream.ofNullable(deleteMarker).map(DeleteMarker::field))
            .map(Text::looseName)
            .noneMatch(used -> used.equals(name) || used.startsWith(name + "."));
  }

  /** The names of ignored fields that the schema lacks, which may be misspelt. */
  public List<String> ignoredBeyond(Schema schema) {
    return ignored.stream()
        .filter(
            name ->
                schema.fields().stream()
                    .noneMatch(field -> Names.find(field.name(), List.of(name)) == 0))
        .toList();
  }
}
