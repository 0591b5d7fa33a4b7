package dev.sinkpool.jdbc.internal.mapping;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import dev.sinkpool.jdbc.internal.table.Literals;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Spells maps and records for PostgreSQL's composite types and its hstore. */
final class Structures {
  private Structures() {}

  /** The entries of a map or of {@link Fields}; null for any other value. */
  static @Nullable Map<?, ?> entriesOf(Object value) {
    if (value instanceof Fields fields) {
      Map<String, @Nullable Object> map = new LinkedHashMap<>();
      fields.read((index, entry) -> map.put(fields.names().get(index), entry));
      return map;
    }
    return value instanceof Map<?, ?> map ? map : null;
  }

  /** Entries go to members as fields go to columns. */
  static String toComposite(Map<?, ?> entries, Map<String, Converter> members) {
    List<String> names = List.copyOf(members.keySet());
    @Nullable Object[] values = new Object[names.size()];
    Set<Integer> given = new HashSet<>();
    entries.forEach(
        (name, value) -> {
          int member = name instanceof String text ? Names.find(text, names) : -1;
          if (member < 0) {
            throw new Unfit(
                "has " + Text.quote(name) + ", which is not among the members " + names);
          }
          if (!given.add(member)) {
            throw new Unfit("has two entries for the member " + names.get(member));
          }
          values[member] = requireNonNull(members.get(names.get(member))).nullable(value);
        });
    return Literals.composite(Arrays.asList(values));
  }

  static String toHstore(Map<?, ?> entries) {
    StringJoiner pairs = new StringJoiner(",");
    entries.forEach(
        (name, given) -> {
          Object key = Values.plain(name);
          Object value = Values.plain(given);
          if (key == null) {
            throw new Unfit("has null as a key");
          }
          pairs.add(
              Literals.pair(Converter.toText(key), value == null ? null : Converter.toText(value)));
        });
    return pairs.toString();
  }
}
