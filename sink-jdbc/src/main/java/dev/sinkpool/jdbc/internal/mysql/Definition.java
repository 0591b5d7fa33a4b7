package dev.sinkpool.jdbc.internal.mysql;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.table.Column;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What SHOW CREATE TABLE prints, which has a line for each column, index and constraint. */
record Definition(List<String> lines) {
  /** The column that MySQL adds under {@code sql_generate_invisible_primary_key}. */
  static final String MADE_UP_KEY = "`my_row_id`";

  private static final Pattern COUNTER = Pattern.compile(" AUTO_INCREMENT=(\\d+)");
  private static final Pattern INDEX = Pattern.compile("(?:\\w+ )?KEY (`(?:[^`]|``)+`)?.*");
  private static final Pattern QUOTED = Pattern.compile("`[^`]*+`|'(?:[^'\\\\]|\\\\.)*+'");
  private static final Pattern DOUBTFUL_DEFAULT =
      Pattern.compile(" (?:var)?char[^']* DEFAULT '(?:[^'?]|'')*+\\?");
  private static final Pattern SESSION = Pattern.compile("@|last_insert_id|lastval");

  private Stream<String> parts() {
    return lines.stream()
        .filter(line -> line.startsWith("  "))
        .map(line -> line.strip().replaceFirst(",$", ""));
  }

  List<String> indexes() {
    return parts().filter(INDEX.asMatchPredicate()).toList();
  }

  List<String> constraints() {
    return parts().filter(part -> part.startsWith("CONSTRAINT ")).toList();
  }

  /** The lines that are no column, index or constraint, such as MariaDB's PERIOD FOR. */
  Stream<String> others() {
    return parts()
        .filter(part -> !part.startsWith("`") && !part.startsWith("CONSTRAINT "))
        .filter(INDEX.asMatchPredicate().negate());
  }

  /** The line of the primary key, unless the server has made that up. */
  Optional<String> ownPrimaryKey() {
    return indexes().stream()
        .filter(
            index ->
                index.startsWith("PRIMARY") && !index.equals("PRIMARY KEY (" + MADE_UP_KEY + ")"))
        .findFirst();
  }

  String of(Column column) {
    return parts().filter(part -> part.startsWith(column.sql() + " ")).findFirst().orElseThrow();
  }

  boolean isNumbered(Column column) {
    return unquoted(of(column)).contains(" AUTO_INCREMENT");
  }

  /**
   * The check with which MariaDB ends a column's line. It is empty if there is none, or if it only
   * marks the type JSON.
   */
  String checkOf(Column column) {
    String check = fromCheck(of(column));
    return check.equals(" CHECK (json_valid(" + column.sql() + "))") ? "" : check;
  }

  /** The rest of a line from the blank before CHECK, if it has one. */
  static String fromCheck(String line) {
    int start = unquoted(line).indexOf(" CHECK (");
    return start < 0 ? "" : line.substring(start);
  }

  String withoutCheck(Column column) {
    return of(column).substring(0, of(column).length() - checkOf(column).length());
  }

  /** In the default of a varchar, a question mark also stands for a character of four bytes. */
  boolean mayHideDefault(Column column) {
    return DOUBTFUL_DEFAULT.matcher(of(column).substring(column.sql().length())).lookingAt();
  }

  boolean readsSession() {
    return parts().map(Definition::unquoted).anyMatch(SESSION.asPredicate());
  }

  /** The line, with blanks in place of its names and texts. */
  private static String unquoted(String line) {
    return QUOTED.matcher(line).replaceAll(quoted -> " ".repeat(quoted.group().length()));
  }

  /** The clause of ALTER TABLE that drops an index. */
  static String dropping(String index) {
    Matcher name = INDEX.matcher(index);
    return name.matches() && name.group(1) != null
        ? "DROP KEY " + name.group(1)
        : "DROP PRIMARY KEY";
  }

  /** What follows the list of columns. */
  String options() {
    return lines.stream()
        .dropWhile(line -> !line.startsWith(")"))
        .collect(joining("\n"))
        .substring(1);
  }

  /** The next number of AUTO_INCREMENT. */
  BigInteger counter() {
    Matcher counter = COUNTER.matcher(options());
    return counter.find() ? new BigInteger(counter.group(1)) : BigInteger.ONE;
  }

  /**
   * The lines that a copy under another name must have too. MySQL names checks after their table.
   */
  List<String> ofAnyName(String name) {
    return lines.stream()
        .skip(1)
        .map(line -> COUNTER.matcher(line).replaceFirst("").replace("`" + name + "_chk_", "`_chk_"))
        .toList();
  }
}
