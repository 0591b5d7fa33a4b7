package dev.sinkpool.spark;

import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.spark.internal.letters.LetterSinks;
import java.util.Map;

/** Sinks for the records that other sinks reject; see {@link Sink#withDeadLetters}. */
public final class DeadLetters {
  private DeadLetters() {}

  /**
   * Writes files of JSON Lines into a directory, which is made when the first letter comes.
   *
   * @param directory a URI of any file system that Hadoop knows, or a local path
   */
  public static Sink<DeadLetter> in(String directory) {
    return LetterSinks.inDirectory(directory, Map.of());
  }

  /**
   * Inserts into a table in the database of another sink. The table is created if it is missing.
   *
   * @throws IllegalArgumentException if that sink does not write to a database
   */
  public static Sink<DeadLetter> inTable(String table, Sink<?> beside) {
    return LetterSinks.inTable(table, beside);
  }
}
