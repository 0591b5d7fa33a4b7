package dev.sinkpool.api;

import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Makes the records of many tasks show in a target all at once, or not at all.
 *
 * <ol>
 *   <li>The driver calls {@link #begin}, which makes a <i>stage</i>: a place where no reader looks.
 *   <li>Each task gets a {@link #writer} for its part, sends its records, and returns a receipt.
 *   <li>The driver hands the receipts to {@link #commit}; or, to abort, it does not.
 *   <li>Either way it calls {@link #cleanUp}.
 * </ol>
 *
 * <p>Each call may come on another connection and in another JVM, so all that they share is in the
 * stage and the receipts. These travel, and hold plain values. {@link Connection#commit} follows
 * each call that has succeeded. Failures are those of a {@link Connection}, and a call that has
 * failed transiently is made again; {@link #cleanUp} is repeated at most once.
 *
 * @param <T> the type of the records
 * @param <S> the type of a stage
 * @param <R> the type of a receipt
 */
public interface Committer<T, S extends Serializable, R extends Serializable> {
  /** How often the driver calls {@link #keepAlive}. */
  Duration BEAT = Duration.ofSeconds(2);

  /**
   * One attempt at a part. A part is tried again after a failure, and two attempts can run at once.
   *
   * @param number that of its partition
   * @param attempt a random UUID, for naming a place that no other attempt writes to
   */
  record Part(int number, String attempt) {}

  /** What {@link #commit} has made of a stage. */
  enum Fate {
    /** The records are in the target, by this call or an earlier one. */
    COMMITTED,
    /** They are not, and the stage is incomplete or outdated. The load starts again. */
    NOT_COMMITTED,
    /**
     * The stage is gone, and an earlier call may or may not have committed it. The load starts
     * again if that can do no harm, and else fails.
     */
    UNKNOWN,
    /** They are not, and {@link #unstagedWriter} must do the load. */
    DECLINED
  }

  /**
   * A fate, with what the committer knows of it.
   *
   * @param explanation how or why, in words, for the log
   * @param changes null if they were not counted
   * @param refused the staged records that the target itself has refused. Only a load with {@link
   *     Load.Trait#DEAD_LETTERS} may have any, and only if it takes effect with the connection's
   *     next commit.
   */
  record Outcome(Fate fate, String explanation, @Nullable Changes changes, List<Refused> refused) {
    public Outcome(Fate fate, String explanation) {
      this(fate, explanation, null, List.of());
    }
  }

  /** A staged record that is left out of the target, and becomes a dead letter. */
  record Refused(Fields record, String reason) {}

  /** What {@link #commit} is given for one load. */
  record Filled<S, R>(S stage, Load load, List<R> receipts) {}

  /** Makes a stage of this load's own; or nothing, to have {@link #unstagedWriter} do the load. */
  Optional<S> begin(Load load);

  /** A writer into the stage. What a failed attempt has written must never reach the target. */
  PartWriter<T, R> writer(S stage, Part part);

  /**
   * Brings the parts that the receipts name, and no others, into the target in one step. Unless all
   * of them are there, it changes nothing. So a second call, as after a lost reply, changes nothing
   * either. If the load is {@link Load.Trait#EXACTLY_ONCE}, the step takes effect with the
   * connection's next commit, as the ledger's changes do.
   *
   * @param receipts one for each part that had records, in the order of the parts. With none, an
   *     overwrite empties the target.
   */
  Outcome commit(S stage, Load load, List<R> receipts);

  /**
   * For {@link Load.Feature#TRANSACTIONS}: the same for the stages of several targets on this
   * server, all in one step.
   *
   * @return an outcome for each, all with the same fate
   */
  default List<Outcome> commitTogether(List<Filled<S, R>> loads) {
    throw new FatalException("the transport cannot commit several loads together");
  }

  /**
   * A committer whose commit tells the listener of its steps. Without that, all of a commit counts
   * as {@link LoadListener.Phase#PUBLISHING}.
   */
  default Committer<T, S, R> reportingTo(LoadListener listener) {
    return this;
  }

  /** Removes what is left of a stage, committed or not, and leaves the target alone. */
  void cleanUp(S stage);

  /** For stages that expire, or that other jobs remove: shows that this one is still in use. */
  default void keepAlive(S stage) {}

  /** For the same stages. If a task fails because its stage is gone, the load starts again. */
  default boolean exists(S stage) {
    return true;
  }

  /**
   * For a committer that declines some loads: the only writer of a load, whose one transaction is
   * all of it. Its receipt is taken after the last flush, and is of no further use.
   */
  default PartWriter<T, ?> unstagedWriter(Load load) {
    throw new FatalException(
        "the transport has declined to stage this write, and has no other way");
  }
}
