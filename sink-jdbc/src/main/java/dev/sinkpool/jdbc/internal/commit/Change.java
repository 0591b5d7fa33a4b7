package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import java.util.stream.Stream;

/** The kinds of row in a table of changes. */
enum Change {
  INSERT("i"),
  UPDATE("u"),
  DELETE("d"),
  /** An insertion whose key someone else has inserted since, and that is now an update. */
  LATE("l"),
  /** An update whose row someone else has deleted since, and that is now an insertion. */
  GONE("g"),
  /** An update whose row holds a unique value that another needs; see {@link Trade}. */
  TRADING("t"),
  /** A deletion whose row does. */
  YIELDING("y"),
  /** Nothing is left to do for it. */
  SETTLED("s");

  private final String letter;

  Change(String letter) {
    this.letter = letter;
  }

  String sql() {
    return "'" + letter + "'";
  }

  /** The condition that a change is of this kind. */
  String test() {
    return ChangeDialect.KIND + " = " + sql();
  }

  static Change of(String letter) {
    return Stream.of(values()).filter(kind -> kind.letter.equals(letter)).findFirst().orElseThrow();
  }
}
