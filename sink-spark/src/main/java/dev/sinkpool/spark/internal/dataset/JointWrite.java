package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.batches.BatchFence;
import dev.sinkpool.spark.internal.batches.BatchIdentity;
import dev.sinkpool.spark.internal.batches.BatchNote;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.rows.Spread;
import dev.sinkpool.spark.internal.watch.Watch;
import dev.sinkpool.spark.internal.write.StagedWrite;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** The loads of one transaction, into tables that are prepared. */
public record JointWrite(List<Member> members) {
  /** One Dataset, and the load that it is. */
  public record Member(RowDelivery how, Watch watch, Dataset<Row> rows, Load load) {}

  /**
   * Returns the counts of each member.
   *
   * @param identity that of the whole transaction, or null if it has none
   */
  public List<Counts> run(@Nullable BatchIdentity identity) {
    // The ledger of one table stands for all. It is one in which a repeat would show, and does not
    // depend on the order of the calls.
    List<Integer> order =
        IntStream.range(0, members.size())
            .boxed()
            .sorted(
                Comparator.comparing(
                        (Integer index) -> !members.get(index).load().showsRepeat(true))
                    .thenComparing(index -> members.get(index).how().destination().sink().name()))
            .toList();
    List<Counts> counts = write(order.stream().map(members::get).toList(), identity);
    return IntStream.range(0, members.size())
        .mapToObj(index -> counts.get(order.indexOf(index)))
        .toList();
  }

  private static List<Counts> write(List<Member> ordered, @Nullable BatchIdentity given) {
    List<RowWrite> writes = new ArrayList<>();
    List<StagedWrite.Target> targets = new ArrayList<>();
    for (Member member : ordered) {
      var write =
          new RowWrite(
              RowWrite.batchOfJob(member.how(), member.watch(), member.rows()),
              member.rows(),
              List.of(),
              member.how().mostWriters());
      writes.add(write);
      targets.add(
          new StagedWrite.Target(
              write.batch().destination(),
              member.watch(),
              write.described(member.load().with(Load.Trait.JOINT, true)),
              new RowPasses(write, true)));
    }
    RowWrite first = writes.get(0);
    BatchFence ledger = null;
    if (given != null) {
      BatchIdentity identity = first.withinQuery(given);
      if (first.open(identity, Spread.ONE_WRITER, targets.get(0).load()).isEmpty()) {
        return writes.stream().map(write -> write.skip(identity)).toList();
      }
      ledger = new BatchFence(new BatchNote(identity, Spread.ONE_WRITER));
    }
    return Health.watching(first.sink().name(), new StagedWrite(targets, ledger)::write)
        .orElseThrow(
            () ->
                new FatalException(
                    "the transport has declined to stage a write of the transaction"));
  }
}
