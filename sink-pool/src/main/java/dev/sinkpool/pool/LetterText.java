package dev.sinkpool.pool;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Traceable;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The texts of a dead letter, in a form that any target takes. */
final class LetterText {
  private LetterText() {}

  /** For a target whose character set has refused a record, and then its dead letter too. */
  static DeadLetter inAscii(DeadLetter letter) {
    UnaryOperator<String> ascii = text -> escaped(text, c -> c > 127);
    return new DeadLetter(
        ascii.apply(letter.sink()),
        ascii.apply(letter.reason()),
        ascii.apply(letter.origin()),
        ascii.apply(letter.record()));
  }

  /** A record as its dead letter shows it. */
  static String of(@Nullable Object given, Predicate<String> isIgnored) {
    Object record = withoutIgnored(given, isIgnored);
    if (record instanceof byte[] bytes) {
      return Base64.getEncoder().encodeToString(bytes);
    }
    return record != null
            && (JsonText.isStructure(record) || !Values.describesItself(record.getClass()))
        ? JsonText.shown(record)
        : String.valueOf(record);
  }

  /** What the user keeps from the target must not reach its dead letters either. */
  private static @Nullable Object withoutIgnored(
      @Nullable Object record, Predicate<String> isIgnored) {
    Map<@Nullable Object, @Nullable Object> members = new LinkedHashMap<>();
    Object plain = Values.plain(record);
    if (plain instanceof Fields fields) {
      IntStream.range(0, fields.names().size())
          .forEach(i -> members.put(fields.names().get(i), fields.get(i)));
    } else if (plain instanceof Map<?, ?> map) {
      members.putAll(map);
    } else if (record instanceof Traceable own) {
      return own.without(isIgnored);
    } else if (record != null
        && Values.accessors(record.getClass()).keySet().stream().anyMatch(isIgnored)) {
      return withoutIgnored(
          Values.fieldsOf(record), isIgnored); // a bean, whose toString() would show them
    }
    return members.keySet().removeIf(name -> isIgnored.test(String.valueOf(name)))
        ? members
        : record;
  }

  /** Escapes NUL and half surrogates, which would get the dead letter rejected as well. */
  static String storable(String text) {
    return text.indexOf('\0') < 0 && Text.isWellFormed(text)
        ? text
        : escaped(text, c -> c == 0 || Character.getType(c) == Character.SURROGATE);
  }

  /** Spells the chosen code points as JSON's escapes. */
  private static String escaped(String text, IntPredicate chosen) {
    StringBuilder out = new StringBuilder();
    text.codePoints()
        .forEach(
            c -> {
              for (char unit : Character.toChars(c)) {
                out.append(chosen.test(c) ? "\\u" + HexFormat.of().toHexDigits(unit) : unit);
              }
            });
    return out.toString();
  }
}
