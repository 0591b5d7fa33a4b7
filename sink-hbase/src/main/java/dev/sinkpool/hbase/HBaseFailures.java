package dev.sinkpool.hbase;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.hadoop.hbase.DoNotRetryIOException;
import org.apache.hadoop.hbase.TableNotFoundException;
import org.apache.hadoop.hbase.client.RetriesExhaustedWithDetailsException;
import org.apache.hadoop.hbase.exceptions.FailedSanityCheckException;
import org.apache.hadoop.hbase.regionserver.NoSuchColumnFamilyException;
import org.apache.hadoop.hbase.security.AccessDeniedException;

/** Sorts the client's exceptions into Sinkpool's kinds. */
final class HBaseFailures {
  private HBaseFailures() {}

  static SinkException of(Cluster cluster, Throwable failure) {
    if (failure instanceof SinkException sorted) {
      return sorted;
    }
    if (failure instanceof RetriesExhaustedWithDetailsException batch
        && !batch.getCauses().isEmpty()) {
      // Only if every mutation was refused for its own sake is it worth looking for bad records.
      List<SinkException> each =
          batch.getCauses().stream().distinct().map(cause -> of(cluster, cause)).toList();
      return each.stream()
          .filter(FatalException.class::isInstance)
          .findFirst()
          .or(() -> each.stream().filter(TransientException.class::isInstance).findFirst())
          .orElse(each.get(0));
    }
    String reason = String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
    if (failure instanceof TableNotFoundException) {
      return new FatalException(cluster + " has no table " + reason, failure);
    }
    if (failure instanceof NoSuchColumnFamilyException
        || failure instanceof AccessDeniedException) {
      return new FatalException(cluster + ": " + reason, failure);
    }
    if (isAboutTheRecord(failure, reason)) {
      return new BadRecordException(reason, failure);
    }
    return failure instanceof IOException || failure instanceof UncheckedIOException
        ? new TransientException(
            cluster + ": " + failure.getClass().getSimpleName() + ": " + reason, failure)
        : new FatalException(cluster + ": " + failure, failure);
  }

  /** Cells that are too large or too new, and what a constraint refuses. */
  private static boolean isAboutTheRecord(Throwable failure, String reason) {
    return failure instanceof FailedSanityCheckException
        || (failure instanceof DoNotRetryIOException
            && reason.matches(".*(Cell.* exceeds limit|ConstraintException).*"));
  }
}
