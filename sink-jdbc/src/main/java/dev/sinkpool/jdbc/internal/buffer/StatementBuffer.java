package dev.sinkpool.jdbc.internal.buffer;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.jdbc.internal.destination.Destination;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.RowStore;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Batches the user's own statement. */
public final class StatementBuffer<T> implements RecordBuffer<T> {
  private final Session session;
  private final Destination.OwnStatement<T> own;
  private final List<List<Bindings.Call>> records = new ArrayList<>();
  private @Nullable Bindings bindings;
  private long bytes;

  public StatementBuffer(Session session, Destination.OwnStatement<T> own) {
    this.session = session;
    this.own = own;
  }

  @Override
  public void add(T record) throws SQLException {
    if (bindings == null) {
      bindings = new Bindings(prepare(), session.dialect());
    }
    List<Bindings.Call> calls = bindings.of(own.binder(), record);
    records.add(calls);
    bytes += RowStore.sizeOf(Bindings.values(calls)) + 64L * calls.size();
  }

  @Override
  public int size() {
    return records.size();
  }

  @Override
  public long unflushedBytes() {
    return bytes;
  }

  @Override
  public void write(int from, int until) throws SQLException {
    try (PreparedStatement statement = prepare()) {
      for (List<Bindings.Call> calls : records.subList(from, until)) {
        statement.clearParameters();
        requireNonNull(bindings).set(statement, calls);
        statement.addBatch();
      }
      session.await(statement, statement::executeBatch);
    }
  }

  @Override
  public Object shown(int index, T record) {
    @Nullable Object[] sent = Bindings.values(records.get(index));
    try {
      if (Arrays.deepEquals(
          sent, Bindings.values(requireNonNull(bindings).of(own.binder(), record)))) {
        return record;
      }
    } catch (SQLException | RuntimeException changed) {
      // It could be bound when it was sent.
    }
    return sent;
  }

  @Override
  public void clear() {
    records.clear();
    bytes = 0;
  }

  private PreparedStatement prepare() throws SQLException {
    return session.call(() -> session.jdbc().prepareStatement(own.sql()));
  }
}
