package dev.sinkpool.pool.commits;

import java.util.List;

/**
 * The numbers of a stream's earlier batches that were written. The ledger's own ranges tell only
 * the latest number, and a lower one may never have come.
 */
public record BatchHistory(SinkLedger ledger, String stream) {
  /** The shard of batches that are written in one piece. Part of the ledger's stored format. */
  public static final String SHARD = "batches";

  /** The note's name, and what it holds while it is empty. Part of the ledger's stored format. */
  private static final String NOTE = "written";

  private static final String NONE = "-";

  /** As many as fit into the ledger on any database. Older ones are forgotten. */
  private static final int MOST_RANGES = 100;

  /** False for a stream that only releases before 2.0 have written. */
  public boolean isKept() {
    return ledger.notes(stream).containsKey(NOTE);
  }

  public boolean has(long number) {
    return read().contains(number);
  }

  /** Enters the latest batch, when another begins; with a number below 0, forgets all. */
  public void enter(long latest) {
    List<Ranges.Range> all = latest < 0 ? List.of() : read().with(latest, latest + 1).ranges();
    var kept = new Ranges(all.subList(Math.max(0, all.size() - MOST_RANGES), all.size()));
    ledger.note(stream, NOTE, all.isEmpty() ? NONE : kept.toString());
  }

  private Ranges read() {
    String text = ledger.notes(stream).getOrDefault(NOTE, NONE);
    return Ranges.parse(text.equals(NONE) ? "" : text);
  }
}
