package dev.sinkpool.pool;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.database.TargetTable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides what {@link Guarantee#AUTO} means for a source that can give a batch again. */
public final class Replays {
  private static final Logger log = LoggerFactory.getLogger(Replays.class);

  private Replays() {}

  /**
   * The sink for such a source. It is exactly-once, if the target can be and a repeat would show.
   * This asks the target, whose table must exist.
   *
   * @param load what each batch is, if it is one
   * @param schema that of the records, if they have one
   */
  public static <T> Sink<T> sinkFor(
      SinkClient<T> client, @Nullable Load load, @Nullable Schema schema) {
    PooledSink<T> sink = client.sink;
    if (sink.settings().guarantee() != Guarantee.AUTO
        || !(sink.factory() instanceof LedgerConnectionFactory<T> target)) {
      return sink;
    }
    Tables tables = new Tables(client);
    boolean shows =
        target.showsRepeats()
            || (schema != null
                && (load == null || load.isAppend())
                && tables.isTable()
                && tables.retrying(table -> table.showsRepeatOf(schema)));
    boolean needsLedger = load == null ? shows : load.showsRepeat(shows);
    if ((load != null && !needsLedger)
        || !client.retrying(connection -> ((LedgerConnection<T>) connection).canRollBack())) {
      return sink;
    }
    // Without a schema, only the records will tell whether they have their keys.
    boolean takesLedger =
        needsLedger
            || (schema == null
                && tables.isTable()
                && tables.retrying(TargetTable::makesUpKeys)
                && canHaveLedger(client));
    return sink.with(takesLedger ? Repeats.ARE_SKIPPED : Repeats.FIND_THEIR_ROWS);
  }

  private static boolean canHaveLedger(SinkClient<?> client) {
    try {
      return client.withLedger(ledger -> true);
    } catch (FatalException e) {
      log.debug("{} goes without a ledger", client.sink, e);
      return false;
    }
  }
}
