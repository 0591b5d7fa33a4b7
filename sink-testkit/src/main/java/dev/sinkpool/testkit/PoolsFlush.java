package dev.sinkpool.testkit;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.IsolatingConnection;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.BadRecordSearch;
import dev.sinkpool.api.internal.Flusher;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A flush as the pool makes it, which the kit cannot depend on. It retries without a wait, and only
 * after progress.
 */
record PoolsFlush<T>(Connection<T> connection, List<T> records, List<T> rejected)
    implements Flusher<T> {
  void run() {
    if (connection instanceof RequestConnection<T, ?> requests) {
      requests.flush(this);
      return;
    }
    try {
      connection.flush();
    } catch (BadRecordException refusal) {
      if (connection instanceof IsolatingConnection<T> isolating) {
        isolating.isolate(this, false);
      } else {
        BadRecordSearch.run(
            records.size(),
            new BadRecordSearch.Refusal(refusal),
            this::sendAgain,
            (index, reason) -> rejected.add(sent(index)));
      }
    }
  }

  private BadRecordSearch.@Nullable Refusal sendAgain(int from, int until) {
    try {
      records.subList(from, until).forEach(connection::send);
      connection.flush();
      return null;
    } catch (BadRecordException refusal) {
      return new BadRecordSearch.Refusal(refusal);
    }
  }

  @Override
  public T sent(int index) {
    return records.get(index);
  }

  @Override
  public void reject(int index, Object shown, BadRecordException reason) {
    rejected.add(sent(index));
  }

  @Override
  public void pauseAfter(TransientException failure, boolean hasProgressed) {
    if (!hasProgressed) {
      throw failure;
    }
  }
}
