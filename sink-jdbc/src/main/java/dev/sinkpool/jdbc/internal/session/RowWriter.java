package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Write;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.sql.SQLException;

/** One way of executing a {@link Write}. It belongs to one connection. */
public interface RowWriter {

  /** The name of this way, for the log. */
  String path();

  /** Writes the rows, with the effect of writing them one by one. */
  void write(Rows rows) throws SQLException;

  /** The row that a failure of {@link #write} names, or -1. */
  default int suspect(SQLException failure) {
    return -1;
  }

  /** The value in a form whose {@code equals} agrees with the database. */
  static Object comparable(Object value) {
    if (value instanceof BigDecimal number) {
      return number.stripTrailingZeros();
    }
    return value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : value;
  }
}
