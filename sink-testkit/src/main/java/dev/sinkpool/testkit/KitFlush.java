package dev.sinkpool.testkit;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.Unflushed;
import java.util.List;

/**
 * A flush as the pool makes it, which the kit cannot depend on. It retries without a wait, and only
 * after progress.
 */
record KitFlush<T>(List<T> unchanged, List<T> rejected) implements Unflushed<T> {
  @Override
  public T sent(int index) {
    return unchanged.get(index);
  }

  @Override
  public boolean moreMayFollow() {
    return false;
  }

  @Override
  public void beginSearch() {}

  @Override
  public void requireNotCancelled() {}

  @Override
  public void reject(int index, Object shown, BadRecordException reason) {
    rejected.add(sent(index));
  }

  @Override
  public int nextRequest(int records) {
    return records;
  }

  @Override
  public void pauseAfter(TransientException failure, boolean hasProgressed) {
    if (!hasProgressed) {
      throw failure;
    }
  }
}
