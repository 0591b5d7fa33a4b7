package dev.sinkpool.api;

/**
 * Hears how a write is getting on, for the meters, Spark's UI and the lines of progress. It is
 * called on the thread that commits, and never throws.
 */
public interface LoadListener {
  LoadListener NONE = new LoadListener() {};

  /** What a write spends its time on. Each lasts until the next is entered, and may come again. */
  enum Phase {
    /** The table is checked or created, and the stage is made. */
    PREPARING,
    /** Tasks send the records into the stage. */
    STAGING,
    /** They send them straight into the target. */
    WRITING,
    /** The server looks for the rows that differ. */
    COMPARING,
    /** It brings the stage into the target. */
    PUBLISHING,
    /** The commit waits for the locks or the transactions of others. */
    WAITING
  }

  default void entered(Phase phase) {}

  /** The way in which the records get into the target, as one word for a label. */
  default void chose(String way) {}
}
