package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.Optional;

/** The rising sequence that numbers a column. */
record Sequence(
    Session session, String name, long step, long most, boolean mayDraw, boolean maySet) {
  /**
   * Up to so many numbers are drawn. Setting is faster, but could undo what others draw meanwhile.
   */
  private static final long FEW = 10_000;

  private static final long MOST_DRAWN = 1_000_000;

  private static final String OF_COLUMN =
      """
      SELECT seqrelid::regclass, seqincrement, seqmax,
        has_sequence_privilege(seqrelid, 'USAGE, UPDATE'), has_sequence_privilege(seqrelid, 'UPDATE')
      FROM pg_attribute LEFT JOIN pg_attrdef d ON (adrelid, adnum) = (attrelid, attnum), pg_sequence
      WHERE attrelid = to_regclass(?) AND attname = ? AND seqincrement > 0 AND seqrelid IN (
        SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND deptype = 'i'
          AND (refclassid, refobjid, refobjsubid) = ('pg_class'::regclass, attrelid, attnum)
        UNION ALL SELECT refobjid FROM pg_depend WHERE (classid, objid) = ('pg_attrdef'::regclass, d.oid)
          AND refclassid = 'pg_class'::regclass AND pg_get_expr(adbin, adrelid) ~ '^nextval\\(.*::regclass\\)$')""";

  private static final String IS_PAST =
      """
      SELECT count(*) FROM CAST(? AS regclass) s WHERE CASE WHEN has_sequence_privilege(s, 'SELECT, USAGE')
        THEN pg_sequence_last_value(s) >= ?::bigint END""";

  static Optional<Sequence> of(Session session, Table table, String column) throws SQLException {
    return session
        .query(
            OF_COLUMN,
            row ->
                new Sequence(
                    session,
                    row.getString(1),
                    row.getLong(2),
                    row.getLong(3),
                    row.getBoolean(4),
                    row.getBoolean(5)),
            table.sql(),
            column)
        .stream()
        .findFirst();
  }

  /** Returns why it may still give out that number, if it may. */
  Optional<String> movePast(long number) throws SQLException {
    Optional<String> denied =
        Optional.of("this role may not move its sequence on, for want of UPDATE on " + name);
    if (number > most || isPast(number)) {
      return Optional.empty();
    }
    if (number > most - most / 100) {
      return Optional.of("one is so high that moving its sequence on would use that up");
    }
    if (!mayDraw) {
      return denied;
    }
    // Or one job could set it back behind the rows of another.
    session.texts(
        "SELECT pg_advisory_xact_lock('pg_class'::regclass::int, ?::regclass::int)", name);
    long last = session.number("SELECT nextval(?::regclass)", name);
    long steps = number <= last ? 0 : (number - last) / step;
    if (steps > FEW && maySet) {
      session.number("SELECT setval(?::regclass, " + (last + steps * step) + ")", name);
    } else if (steps <= MOST_DRAWN) {
      session.number(
          "SELECT count(nextval(?::regclass)) FROM generate_series(1, " + steps + ")", name);
    } else {
      return denied;
    }
    return Optional.empty();
  }

  /** Whether its next number is higher. */
  private boolean isPast(long number) throws SQLException {
    return number < 1 || session.number(IS_PAST, name, String.valueOf(number - step + 1)) == 1;
  }
}
