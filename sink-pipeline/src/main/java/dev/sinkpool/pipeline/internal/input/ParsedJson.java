package dev.sinkpool.pipeline.internal.input;

import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The members of a JSON object. A number is kept without an object, and a string without escapes as
 * its place in the text.
 *
 * @param tape for each member, its form and then its number
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record ParsedJson(List<String> names, byte[] utf8, long[] tape, @Nullable Object[] objects)
    implements FieldSource {
  static final int OBJECT = -1;
  static final int LONG = -2;
  static final int TEXT = -3;

  static ParsedJson of(Map<String, @Nullable Object> members) {
    long[] tape =
        IntStream.range(0, members.size())
            .mapToObj(i -> LongStream.of(OBJECT, i))
            .flatMapToLong(pair -> pair)
            .toArray();
    return new ParsedJson(
        List.copyOf(members.keySet()), new byte[0], tape, members.values().toArray());
  }

  /** Any other form is the scale of a decimal. */
  @Override
  public void read(FieldVisitor visitor) {
    for (int i = 0; 2 * i < tape.length; i++) {
      long number = tape[2 * i + 1];
      switch ((int) tape[2 * i]) {
        case OBJECT -> visitor.visit(i, objects[(int) number]);
        case LONG -> visitor.visitLong(i, number);
        case TEXT -> visitor.visitUtf8(i, utf8, (int) (number >>> 32), (int) number);
        default -> visitor.visitDecimal(i, number, (int) tape[2 * i]);
      }
    }
  }
}
