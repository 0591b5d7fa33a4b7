package dev.sinkpool.pipeline.internal.input;

import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.support.ValueForm;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The members of a JSON object. A number is kept without an object, and a string without escapes as
 * its place in the text.
 *
 * @param tape for each member, its {@link ValueForm} and then its number, which for an object is
 *     its index
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record ParsedJson(List<String> names, byte[] utf8, long[] tape, @Nullable Object[] objects)
    implements FieldSource {

  static ParsedJson of(Map<String, @Nullable Object> members) {
    long[] tape =
        IntStream.range(0, members.size())
            .mapToObj(i -> LongStream.of(ValueForm.OBJECT, i))
            .flatMapToLong(pair -> pair)
            .toArray();
    return new ParsedJson(
        List.copyOf(members.keySet()), new byte[0], tape, members.values().toArray());
  }

  @Override
  public void read(FieldVisitor visitor) {
    for (int i = 0; 2 * i < tape.length; i++) {
      long number = tape[2 * i + 1];
      if (tape[2 * i] == ValueForm.OBJECT) {
        visitor.visit(i, objects[(int) number]);
      } else {
        ValueForm.visit(visitor, i, (int) tape[2 * i], number, utf8);
      }
    }
  }
}
