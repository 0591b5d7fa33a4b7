package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.support.TextBytes;
import dev.sinkpool.api.support.ValueForm;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds the members of a JSON object in its bytes, and notes short numbers and strings without
 * escapes where they lie. For a small record, starting a full parser costs as much as all of this.
 * It serves one thread.
 */
final class MemberScanner {
  /** So many digits always fit a long. */
  private static final int MOST_DIGITS = 18;

  /** These three bound the memory for names. */
  private static final int MOST_SHAPES = 4_096;

  private static final int MOST_MEMBERS = 1_000;
  private static final int LONGEST_NAME = 1_000;

  /** Each takes a parser, and one that meets a new name copies Jackson's table of all names. */
  private static final int MOST_STRUCTURES = 8;

  private static final Object[] NO_OBJECTS = {};

  private final List<@Nullable Object> objects = new ArrayList<>();
  private long[] tape = new long[64];
  private int tapeSize;
  private int structures;
  private Shape noMembers = new Shape(null, "");
  private int shapes;
  private byte[] text = {};
  private int at;

  /** The names of an object's first members. Records mostly repeat those of earlier ones. */
  private static final class Shape {
    final @Nullable Shape before;
    final String name;
    final Map<String, Shape> successors = new HashMap<>();

    /** The successor that came last, and how its name was spelt then, with the quotes. */
    @Nullable Shape expected;

    byte[] expectedSpelling = {};
    @Nullable List<String> names;

    Shape(@Nullable Shape before, String name) {
      this.before = before;
      this.name = name;
    }

    /** Null if a name occurs twice. */
    @Nullable List<String> distinctNames() {
      if (names == null) {
        Deque<String> all = new ArrayDeque<>();
        for (Shape shape = this; shape.before != null; shape = shape.before) {
          all.addFirst(shape.name);
        }
        names = new HashSet<>(all).size() == all.size() ? List.copyOf(all) : null;
      }
      return names;
    }
  }

  /**
   * The members of a text in UTF-8; null if it is no valid object, is empty, or is past a limit
   * here.
   */
  @Nullable ParsedJson scan(byte[] utf8) {
    if (shapes > MOST_SHAPES) {
      noMembers = new Shape(null, "");
      shapes = 0;
    }
    text = utf8;
    at = 0;
    tapeSize = 0;
    structures = 0;
    objects.clear();
    if (!takes('{')) {
      return null;
    }
    Shape shape = noMembers;
    do {
      shape = nameAfter(shape);
      if (shape == null || tapeSize == 2 * MOST_MEMBERS || !takes(':') || !notesValue()) {
        return null;
      }
    } while (takes(','));
    List<String> names = takes('}') && next() < 0 ? shape.distinctNames() : null;
    return names == null
        ? null
        : new ParsedJson(
            names,
            utf8,
            Arrays.copyOf(tape, tapeSize),
            objects.isEmpty() ? NO_OBJECTS : objects.toArray());
  }

  private @Nullable Shape nameAfter(Shape shape) {
    if (next() != '"') {
      return null;
    }
    byte[] spelling = shape.expectedSpelling;
    if (shape.expected != null
        && Arrays.equals(
            text, at, Math.min(text.length, at + spelling.length), spelling, 0, spelling.length)) {
      at += spelling.length;
      return shape.expected;
    }
    int start = at;
    int end = TextBytes.plainStringEnd(text, start + 1, text.length);
    JsonFields.Value name =
        byteAt(end) == '"'
            ? new JsonFields.Value(new String(text, start + 1, end - start - 1, UTF_8), end + 1)
            : JsonFields.valueAt(text, start, text.length);
    if (name == null || name.end() - start > LONGEST_NAME) {
      return null;
    }
    at = name.end();
    shape.expectedSpelling = Arrays.copyOfRange(text, start, at);
    shape.expected =
        shape.successors.computeIfAbsent(
            String.valueOf(name.value()),
            added -> {
              shapes++;
              return new Shape(shape, added);
            });
    return shape.expected;
  }

  private boolean notesValue() {
    int first = next();
    if (first == '"') {
      int start = at + 1;
      int end = TextBytes.plainStringEnd(text, start, text.length);
      return byteAt(end) == '"'
          ? notes(ValueForm.UTF8, ValueForm.place(start, end - start), end + 1)
          : notesByJackson(text.length);
    }
    if (first == '{' || first == '[') {
      return ++structures <= MOST_STRUCTURES && notesByJackson(text.length);
    }
    if (notesNumber()
        || notesWord("null", null)
        || notesWord("true", true)
        || notesWord("false", false)) {
      return true;
    }
    // Jackson takes this for a whole document, and would object to a comma after it.
    int end = at;
    while (!endsValue(byteAt(end))) {
      end++;
    }
    return notesByJackson(end);
  }

  /** Takes a number without an exponent, if it is short. */
  private boolean notesNumber() {
    boolean isNegative = byteAt(at) == '-';
    int start = isNegative ? at + 1 : at;
    int point = -1;
    long unscaled = 0;
    int end = start;
    for (int b; (b = byteAt(end)) <= '9' && (b >= '0' || (b == '.' && point < 0)); end++) {
      if (b == '.') {
        point = end;
      } else {
        unscaled = unscaled * 10 + b - '0';
      }
    }
    int wholeDigits = (point < 0 ? end : point) - start;
    return wholeDigits > 0
        && (wholeDigits == 1 || text[start] != '0')
        && point != end - 1
        && end - start <= MOST_DIGITS
        && endsValue(byteAt(end))
        && notes(
            point < 0 ? ValueForm.LONG : ValueForm.DECIMAL + (end - point - 1),
            isNegative ? -unscaled : unscaled,
            end);
  }

  private boolean notesWord(String word, @Nullable Object value) {
    for (int i = 0; i < word.length(); i++) {
      if (byteAt(at + i) != word.charAt(i)) {
        return false;
      }
    }
    return notesObject(value, at + word.length());
  }

  private boolean notesByJackson(int until) {
    JsonFields.Value found = JsonFields.valueAt(text, at, until);
    return found != null && notesObject(found.value(), found.end());
  }

  private boolean notesObject(@Nullable Object value, int end) {
    objects.add(value);
    return notes(ValueForm.OBJECT, objects.size() - 1, end);
  }

  /** Notes a value, moves to its end, and returns true. */
  private boolean notes(int form, long number, int end) {
    if (tapeSize == tape.length) {
      tape = Arrays.copyOf(tape, 2 * tapeSize);
    }
    tape[tapeSize++] = form;
    tape[tapeSize++] = number;
    at = end;
    return true;
  }

  private static boolean endsValue(int b) {
    return b == ',' || b == '}' || b <= ' ';
  }

  private boolean takes(char expected) {
    boolean found = next() == expected;
    at += found ? 1 : 0;
    return found;
  }

  /** Skips white space, and returns the byte after it. */
  private int next() {
    int b = byteAt(at);
    while (b <= ' ' && (b == ' ' || b == '\n' || b == '\t' || b == '\r')) {
      b = byteAt(++at);
    }
    return b;
  }

  /** Past the end it is -1. */
  private int byteAt(int index) {
    return index < text.length ? text[index] & 0xFF : -1;
  }
}
