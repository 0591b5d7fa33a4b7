package dev.sinkpool.api.internal;

import java.io.Serializable;
import java.time.Duration;
import java.util.Optional;

/**
 * Does a {@link Load} in two steps: writers fill a stage side by side, where no reader of the table
 * looks, and one transaction then publishes it.
 *
 * @param <T> the type of the records
 */
public interface Staging<T> {
  /** How often the owner of a stage calls {@link #keepAlive}. */
  Duration BEAT = Duration.ofSeconds(2);

  /** What a writer needs to know of a stage. */
  interface Stage extends Serializable {}

  /** What became of a stage. */
  enum Fate {
    /** Its rows are in the table, once the transaction commits. */
    PUBLISHED,
    /** It is incomplete or outdated, and another must be filled. */
    LOST,
    /** Only one writer in one transaction can tell what these records do to the table. */
    DECLINED
  }

  /** A fate, with how or why in words. */
  record Outcome(Fate fate, String account) {}

  /** Makes a stage, and removes those of dead jobs; or logs why the load takes one writer. */
  Optional<Stage> open(Load load);

  /** A connection on the same session, whose records go to the stage. */
  LoadingConnection<T> into(Stage stage);

  /**
   * Notes in the open transaction that it holds a part of the stage.
   *
   * @return false if another transaction has committed that part, so that this one must be given up
   */
  boolean claim(Stage stage, int part);

  /** Notes how many rows a claimed part has. */
  void count(Stage stage, int part, long rows);

  /** Shows other jobs that the stage's owner is alive. */
  void keepAlive(Stage stage);

  boolean exists(Stage stage);

  /**
   * Publishes in the open transaction. After a failure it can be called again.
   *
   * @param rows as many as the writers have reported
   * @param isInDoubt whether an earlier call may have been committed
   */
  Outcome publish(Stage stage, Load load, long rows, boolean isInDoubt);

  /** Removes what is left of a stage. */
  void close(Stage stage);
}
