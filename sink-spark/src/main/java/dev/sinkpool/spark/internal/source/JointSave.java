package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.Load;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.dataset.JointWrite;
import dev.sinkpool.spark.internal.dataset.RowWatch;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.delivery.JobFailure;
import dev.sinkpool.spark.internal.watch.Watch;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;

/** The writes of one transaction. */
record JointSave(List<Request> requests) {
  /** One call of the data source. */
  record Request(SourceOptions options, Dataset<Row> rows, SaveMode mode) {
    boolean overwrites() {
      return mode == SaveMode.Overwrite;
    }
  }

  /** Returns the counts of each. */
  List<Counts> write() {
    Request first = requests.get(0);
    return RowWatch.all(
        first.rows().sparkSession(),
        requests.stream().map(request -> request.options().sink()).toList(),
        first.options().isDryRun(),
        this::write);
  }

  private List<Counts> write(List<Watch> watches) {
    requests.forEach(this::check);
    List<Counts> counts = prepared(watches, new ArrayList<>());
    return IntStream.range(0, requests.size())
        .mapToObj(
            index ->
                requests
                    .get(index)
                    .options()
                    .reported(counts.get(index), requests.get(index).overwrites()))
        .toList();
  }

  private void check(Request request) {
    SourceOptions options = request.options();
    Request first = requests.get(0);
    require(
        request.overwrites() || request.mode() == SaveMode.Append,
        request,
        "it takes the save modes append and overwrite");
    require(
        options.rows().destination().has(Load.Feature.TRANSACTIONS),
        request,
        "its transport has none");
    require(
        !options.loads().takesSchema(), request, "overwriteSchema replaces the table by itself");
    require(
        options
            .rows()
            .destination()
            .client()
            .sharesLoginWith(first.options().rows().destination().client()),
        request,
        "its URL, login or timeouts are not those of " + first.options().sink());
    require(
        options.isDryRun() == first.options().isDryRun(),
        request,
        "either all writes are dry runs, or none is");
    require(
        Objects.equals(options.job(), first.options().job()),
        request,
        "txnAppId and txnVersion must be the same for all writes; give them to the transaction");
    new Save(options).check(request.rows(), request.overwrites());
  }

  private static void require(boolean isSo, Request request, String otherwise) {
    if (!isSo) {
      throw new InvalidSettingException(
          request.options().sink() + " cannot be written in this transaction: " + otherwise);
    }
  }

  /** Prepares the remaining tables, and writes. A failure drops each table that was made for it. */
  private List<Counts> prepared(List<Watch> watches, List<JointWrite.Member> members) {
    if (members.size() == requests.size()) {
      return new JointWrite(members).run(requests.get(0).options().job());
    }
    Request next = requests.get(members.size());
    SourceOptions options = next.options();
    return JobFailure.guarded(
        new Batch<>(options.rows().destination()),
        options.rows().prepare(next.rows(), false),
        () -> {
          members.add(
              new JointWrite.Member(
                  options.rows(),
                  watches.get(members.size()),
                  next.rows(),
                  options.loads().atomicLoadOf(next.rows(), options.tables(), next.overwrites())));
          return prepared(watches, members);
        });
  }
}
