package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.database.TargetTable;
import dev.sinkpool.pool.Tables;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.batches.BatchIdentity;
import dev.sinkpool.spark.internal.dataset.RowWatch;
import dev.sinkpool.spark.internal.dataset.RowWrite;
import dev.sinkpool.spark.internal.rows.SparkSchemas;
import dev.sinkpool.spark.internal.watch.Watch;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The write of a batch job, under each of Spark's save modes. */
public record Save(SourceOptions options) {
  /**
   * The save modes {@code append} and {@code overwrite}.
   *
   * @param areReused whether Spark has kept these options from an earlier statement, so that they
   *     say nothing of these rows
   */
  public Counts write(Dataset<Row> data, boolean replace, boolean areReused) {
    return watched(
        data,
        watch -> {
          check(data, replace);
          boolean hasMadeTable =
              options.rows().prepare(data, replace && options.loads().takesSchema());
          return writePrepared(watch, data, replace, areReused, hasMadeTable);
        });
  }

  /**
   * The save modes {@code errorifexists} and {@code ignore}, which write only into a table that
   * they make. {@code ignore} takes a table for the whole result, so it marks one until it has
   * filled it.
   */
  public Counts writeIfNew(Dataset<Row> data, boolean skipsExisting) {
    return watched(data, watch -> writeIfNew(watch, data, skipsExisting));
  }

  private Counts watched(Dataset<Row> data, Function<Watch, Counts> write) {
    return RowWatch.one(data.sparkSession(), options.sink(), options.isDryRun(), write);
  }

  private Counts writeIfNew(Watch watch, Dataset<Row> data, boolean skipsExisting) {
    Tables tables = options.tables();
    if (!tables.isTable() || options.mode().equals("statement")) {
      throw new InvalidSettingException(
          options.sink()
              + " has no table, so the save modes errorifexists, which is Spark's default, and ignore mean nothing to it; call .mode(\"append\")");
    }
    check(data, false);
    if (options.loads().sync() != null) {
      throw new InvalidSettingException(
          "the save modes errorifexists, which is Spark's default, and ignore would sync no table that exists; call .mode(\"append\")");
    }
    if (tables.schema().isPresent()) {
      return passOver(watch, skipsExisting);
    }
    boolean hasMarked = skipsExisting && tables.retrying(TargetTable::setMark);
    boolean hasCreated;
    try {
      hasCreated = tables.prepareAbsent(SparkSchemas.of(data.schema()));
    } catch (FatalException e) {
      if (hasMarked && tables.schema().isEmpty()) {
        tables.change(TargetTable::removeMark);
      }
      throw e;
    }
    if (!hasCreated) {
      // Another job was first, and the mark now stands for its write.
      return passOver(watch, skipsExisting);
    }
    Counts counts = writePrepared(watch, data, false, false, true);
    if (skipsExisting) {
      tables.change(TargetTable::removeMark);
    }
    return counts;
  }

  private Counts passOver(Watch watch, boolean skipsExisting) {
    String table = "table " + options.sink().name();
    if (!skipsExisting) {
      throw new FatalException(
          table + " already exists; choose the save mode append, overwrite or ignore");
    }
    Optional<String> mark = options.tables().retrying(TargetTable::mark);
    if (mark.isPresent()) {
      throw new FatalException(
          table
              + " exists, but the write that made it is still running or did not finish. Drop the table to have it written again; or, if it is whole, drop the table "
              + mark.get());
    }
    watch.skipped();
    return Counts.NONE.with(Changes.NONE);
  }

  void check(Dataset<Row> data, boolean replace) {
    options.requireRowsFor(replace);
    if (options.sink().isExactlyOnce() && options.job() == null) {
      throw new InvalidSettingException(
          "outside a stream, exactly-once needs the options txnAppId and txnVersion, which tell this write from others");
    }
    if (replace && !options.rows().destination().has(Load.Feature.OVERWRITE)) {
      throw new InvalidSettingException(
          options.sink() + " is no table, so it cannot be overwritten; use the save mode append");
    }
    options.loads().check(options.rows(), data.sparkSession(), replace);
  }

  private Counts writePrepared(
      Watch watch, Dataset<Row> data, boolean replace, boolean areReused, boolean hasMadeTable) {
    BatchIdentity job = options.job();
    Counts counts =
        RowWrite.ofJob(
            options.rows(),
            watch,
            data,
            job != null && areReused ? job.stored() : job,
            () -> options.loads().loadOf(data, options.tables(), replace),
            hasMadeTable);
    return options.reported(counts, replace);
  }
}
