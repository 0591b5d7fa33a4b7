package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.internal.LoadingConnection;
import dev.sinkpool.api.internal.NewTable;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.spark.internal.dataset.SparkSchemas;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * The save modes {@code errorifexists} and {@code ignore}, which write only into a table that they
 * make. {@code ignore} takes a table for the whole result, so it marks one until it has filled it.
 */
record OnlyIfNew(SourceOptions options, boolean skipsExisting) {
  void write(Dataset<Row> data) {
    BoundSink<Fields> sink = options.sink();
    options.check(data, false);
    boolean tellsCreation = sink.factory() instanceof LoadingConnection.Factory;
    boolean marks = skipsExisting && tellsCreation;
    if (sink.schema().isPresent()) {
      passOver(marks);
      return;
    }
    boolean hasMarked = marks && onNewTable(NewTable::setMark);
    boolean hasCreated;
    try {
      hasCreated = sink.prepareAbsent(SparkSchemas.of(data.schema()));
    } catch (FatalException e) {
      if (hasMarked && sink.schema().isEmpty()) {
        removeMark();
      }
      throw e;
    }
    if (tellsCreation
        && !hasCreated) { // Another job was first, and the mark now stands for its write.
      passOver(marks);
      return;
    }
    options.writePrepared(data, false, false, tellsCreation);
    if (marks) {
      removeMark();
    }
  }

  private void passOver(boolean marks) {
    String table = "table " + options.sink().name();
    if (!skipsExisting) {
      throw new FatalException(
          table + " already exists; choose the save mode append, overwrite or ignore");
    }
    Optional<String> mark = marks ? onNewTable(NewTable::mark) : Optional.empty();
    if (mark.isPresent()) {
      throw new FatalException(
          table
              + " exists, but the write that made it is still running or did not finish. Drop the table to have it written again; or, if it is whole, drop the table "
              + mark.get());
    }
  }

  private void removeMark() {
    onNewTable(
        table -> {
          table.removeMark();
          return true;
        });
  }

  private <V> V onNewTable(Function<NewTable, V> work) {
    return options.sink().backoff().retry(() -> options.sink().withNewTable(work));
  }
}
