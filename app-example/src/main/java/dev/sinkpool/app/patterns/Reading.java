package dev.sinkpool.app.patterns;

import java.io.Serializable;
import java.sql.PreparedStatement;
import java.sql.SQLException;

/** The row that every step writes. */
record Reading(long id, String sensor) implements Serializable {
  static final String INSERT = "insert into readings (id, sensor) values (?, ?)";

  void bindTo(PreparedStatement insert) throws SQLException {
    insert.setLong(1, id);
    insert.setString(2, sensor);
  }
}
