package dev.sinkpool.jdbc.internal.load;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.io.Serializable;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The names of a stage's tables, which carry the version of their format; see docs/reloading.md.
 *
 * @param id random
 */
public record StageName(String schema, String id) implements Serializable {
  public static final String PREFIX = "sinkpool_stage_v1_";
  private static final Pattern CONTROL_TABLE = Pattern.compile(PREFIX + "([0-9a-f]{24})_book");

  static StageName beside(Table table) {
    return new StageName(
        requireNonNull(table.name().schema()),
        Text.digest(UUID.randomUUID().toString()).substring(0, 24));
  }

  /**
   * The stages in a schema whose control tables have their mark for a comment.
   *
   * @param query takes the schema, and gives the names and comments of tables
   */
  public static List<StageName> listedBy(Session session, String query, String schema)
      throws SQLException {
    return session
        .query(
            query,
            row -> {
              String comment = row.getString(2);
              return ofControlTable(schema, row.getString(1))
                  .filter(name -> name.mark().equals(comment));
            },
            schema)
        .stream()
        .flatMap(Optional::stream)
        .toList();
  }

  /** The stage of a table that is named as a control table is. */
  public static Optional<StageName> ofControlTable(String schema, String table) {
    Matcher name = CONTROL_TABLE.matcher(table);
    return name.matches() ? Optional.of(new StageName(schema, name.group(1))) : Optional.empty();
  }

  /** The table of the staged rows. */
  public TableName rows() {
    return with("");
  }

  /** The table of its {@link ControlTable}. */
  public TableName control() {
    return with("_book");
  }

  /** Where a table goes that the stage has replaced, if it cannot be dropped at that moment. */
  public TableName former() {
    return with("_former");
  }

  /**
   * The table of the keys whose rows a sync leaves alone, since their new versions are bad records.
   */
  public TableName kept() {
    return with("_kept");
  }

  /** The table of the rows that differ from the target's. */
  public TableName changes() {
    return with("_changes");
  }

  /** The comment on the control table, without which no table is taken for a stage. */
  public String mark() {
    return "Sinkpool removes the stage " + id + " once its job has ended";
  }

  private TableName with(String suffix) {
    return new TableName(schema, PREFIX + id + suffix);
  }

  @Override
  public String toString() {
    return rows().toString();
  }
}
