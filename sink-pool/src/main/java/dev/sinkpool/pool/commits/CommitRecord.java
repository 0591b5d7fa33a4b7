package dev.sinkpool.pool.commits;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;

/**
 * What is known of the attempts to commit one partition. It is kept apart from them, so that a
 * retry or a speculative twin can learn what an earlier attempt has done.
 */
public interface CommitRecord extends Serializable {
  /** Replaces the text if it is the expected one, and returns the text that was there. */
  String exchange(String expected, String next);

  /** The text of a {@link Note}, or the empty text. */
  default String read() {
    return exchange("", "");
  }

  /** A record for attempts within one JVM. */
  static CommitRecord local() {
    var text = new AtomicReference<>("");
    return (expected, next) ->
        requireNonNull(text.getAndUpdate(now -> expected.equals(now) ? next : now));
  }

  /** How far a commit has got. */
  enum State {
    BEGUN,
    /** It has failed, with no word from the server. */
    IN_DOUBT,
    DONE
  }

  /**
   * The latest attempt that has begun to commit.
   *
   * @param binds whether no other attempt may commit, unless this one is known to have failed
   * @param transaction what the server knows the attempt by; empty if it cannot be asked
   */
  record Note(State state, Counts counts, boolean binds, String transaction) {
    public static Optional<Note> parse(String text) {
      String[] words = text.split(" ", 5);
      return text.isEmpty()
          ? Optional.empty()
          : Optional.of(
              new Note(
                  State.valueOf(words[0]),
                  new Counts(Long.parseLong(words[1]), Long.parseLong(words[2])),
                  Boolean.parseBoolean(words[3]),
                  words[4]));
    }

    public String text(State now) {
      return now
          + " "
          + counts.written()
          + " "
          + counts.rejected()
          + " "
          + binds
          + " "
          + transaction;
    }
  }
}
