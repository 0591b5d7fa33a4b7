package dev.sinkpool.api;

import java.io.Serializable;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A write that shows all at once or not at all: an overwrite, a sync, or an append that is atomic.
 *
 * @param schema that of every record
 * @param where the rows that an overwrite replaces, or that a sync can delete; null for all of them
 * @param beforeSql the user's statements, to run before the rows are written; or empty
 * @param sync null unless the load is a sync
 */
public record Load(
    Schema schema,
    Set<Trait> traits,
    @Nullable Condition where,
    String beforeSql,
    String afterSql,
    @Nullable Sync sync)
    implements Serializable {
  /** A load that is no sync. */
  public Load(
      Schema schema,
      Set<Trait> traits,
      @Nullable Condition where,
      String beforeSql,
      String afterSql) {
    this(schema, traits, where, beforeSql, afterSql, null);
  }

  /** What a {@link Committer} may be able to do. Later releases may add more. */
  public enum Feature {
    /** It replaces all that the target holds. */
    OVERWRITE,
    /** It adds to what the target holds. */
    ATOMIC_APPEND,
    /** It replaces only the rows that meet {@link Load#where}. */
    PARTIAL_OVERWRITE,
    /** It follows {@link Trait#TAKES_SCHEMA}. */
    NEW_SCHEMA,
    /** It runs the user's statements. */
    STATEMENTS,
    /** It follows {@link Load#sync}. */
    SYNC,
    /** It has {@link Committer#commitTogether}. */
    TRANSACTIONS
  }

  /** A plain overwrite, or else a plain atomic append. */
  public static Load of(Schema schema, boolean replaces) {
    return new Load(schema, replaces ? Set.of(Trait.REPLACES) : Set.of(), null, "", "");
  }

  /** What a load asks for, and what its sink is like. */
  public enum Trait {
    /** It removes old rows. */
    REPLACES,
    /** The table takes the columns of the schema. */
    TAKES_SCHEMA,
    /** The table may be truncated, if its rows cannot be deleted. */
    MAY_TRUNCATE,
    /** The user has put the records in order. */
    KEEPS_ORDER,
    /** An entry in the ledger commits with it. */
    EXACTLY_ONCE,
    /** Bad records have a place to go. */
    DEAD_LETTERS,
    /** It commits together with other loads, so it must be staged or fail. */
    JOINT
  }

  public boolean has(Trait trait) {
    return traits.contains(trait);
  }

  /** Whether it is an overwrite, with no condition. */
  public boolean replacesAll() {
    return has(Trait.REPLACES) && where == null;
  }

  /** Whether it is neither an overwrite nor a sync. */
  public boolean isAppend() {
    return sync == null && !has(Trait.REPLACES);
  }

  public boolean isDryRun() {
    return sync != null && sync.isDryRun();
  }

  /** Whether {@link Committer#unstagedWriter} could do it. */
  public boolean mayBeDeclined() {
    return sync == null && !has(Trait.JOINT);
  }

  public boolean hasStatements() {
    return !beforeSql.isBlank() || !afterSql.isBlank();
  }

  /** Whether doing it twice would show, given whether writing its records twice would. */
  public boolean showsRepeat(boolean recordsDo) {
    return hasStatements() || (recordsDo && isAppend());
  }

  public Load with(Trait trait, boolean isSo) {
    Set<Trait> more = EnumSet.of(trait);
    more.addAll(traits);
    return isSo ? new Load(schema, more, where, beforeSql, afterSql, sync) : this;
  }

  public Load with(Condition other) {
    return new Load(schema, traits, other, beforeSql, afterSql, sync);
  }

  /** Refuses to replace rows with nothing, where that is only because every record is bad. */
  public void requireGoodRecords(long written, long rejected) {
    if (has(Trait.REPLACES) && written == 0 && rejected > 0) {
      throw new FatalException(
          "all " + rejected + " records of the overwrite are bad, so the old rows stay");
    }
  }
}
