package dev.sinkpool.jdbc.internal.destination;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.database.SessionConnection;
import dev.sinkpool.jdbc.internal.mapping.Mapping;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.mapping.RecordFields;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.mapping.Rules.UnknownFields;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.StandardTypes;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table's metadata and the user's rules applied to it, kept for as long as the table's version
 * stays the same.
 */
public final class KnownTable {
  /**
   * H2 alters a table by copying it, which two threads cannot do at once, so those of one JVM take
   * turns.
   */
  private static final Object[] TURNS = Stream.generate(Object::new).limit(64).toArray();

  private final Session session;
  private final Destination.IntoTable<?> settings;
  private final RowStore store;
  private @Nullable Described described;
  private @Nullable Schema prepared;

  /** {@code version} is null for a stage, which is described to its writers and never changes. */
  private record Described(@Nullable String version, Table table, Mapping mapping) {}

  /**
   * The table may be missing, or lack columns that the rules name, if it is about to be created or
   * widened.
   */
  public KnownTable(Session session, Destination.IntoTable<?> settings) throws SQLException {
    this.session = session;
    this.settings = settings;
    this.store = session.store();
    if (!settings.altersTable()) {
      described();
    }
  }

  public KnownTable(Session session, Destination.IntoTable<?> settings, Table stage) {
    this.session = session;
    this.settings = settings;
    this.store = session.store();
    this.described = new Described(null, stage, mappingOf(stage, settings.rules()));
  }

  public Destination.IntoTable<?> settings() {
    return settings;
  }

  /** What rules would make of another table. */
  public Mapping mappingOf(Table table, Rules rules) {
    return new Mapping(table, rules, session.dialect().limits(), store);
  }

  public Table table() throws SQLException {
    return described().table();
  }

  public Mapping mapping() throws SQLException {
    return described().mapping();
  }

  /** An insert locks only its own rows, unless a trigger or a foreign key reaches others. */
  public SessionConnection.Locks locks() throws SQLException {
    Rules rules = settings.rules();
    if (rules.mode() == Mode.INSERT && rules.deleteMarker() == null) {
      return table().has(Table.Trait.TRIGGERS)
              || (session.dialect().locksParents()
                  && !new ForeignKeys(session, table().name()).parents().isEmpty())
          ? SessionConnection.Locks.WHOLE
          : SessionConnection.Locks.NONE;
    }
    return rules.mode() == Mode.INSERT
            || rules.mode() == Mode.INCREMENT
            || !table().deferredCheck().isEmpty()
        ? SessionConnection.Locks.WHOLE
        : SessionConnection.Locks.DIVISIBLE;
  }

  public boolean isStale() throws SQLException {
    return described != null
        && described.version() != null
        && !described.version().equals(session.dialect().version(session, described.table()));
  }

  /** Forgets the description if the table has changed since. */
  public void refresh() throws SQLException {
    if (isStale()) {
      described = null;
      prepared = null;
    }
  }

  private Described described() throws SQLException {
    if (described == null) {
      // The version comes before the description that is kept, so a change in between is noticed.
      String version =
          session.dialect().version(session, find().orElseThrow(settings.table()::notFound));
      Table table = find().orElseThrow(settings.table()::notFound);
      Mapping mapping = mappingOf(table, settings.rules());
      if (settings.toFields() instanceof RecordFields<?> records) {
        require(mapping.problemsOf(records.schema(), true), records.className(), table);
      }
      described = new Described(version, table, mapping);
    }
    return described;
  }

  /** The table as it is now, whether or not the rules fit it. */
  public Optional<Table> find() throws SQLException {
    TableLookup lookup = new TableLookup(session, settings.table());
    return session.call(
        settings.rules().conversions().isOfDataSource() ? lookup::findBesideSql : lookup::find);
  }

  public Optional<Schema> schema() throws SQLException {
    refresh();
    return (described != null ? Optional.of(described.table()) : find())
        .map(
            table ->
                new Schema(
                    table.columns().stream()
                        .filter(column -> column.absent() != Column.Absent.COMPUTED)
                        .map(column -> StandardTypes.fieldOf(column.name(), column.type()))
                        .toList()));
  }

  /** Returns whether it has created the table. */
  public boolean prepare(@Nullable Schema given) throws SQLException {
    synchronized (TURNS[Math.floorMod(settings.table().hashCode(), TURNS.length)]) {
      return prepareAlone(given);
    }
  }

  private boolean prepareAlone(@Nullable Schema given) throws SQLException {
    Schema schema =
        settings.schema() != null
            ? settings.schema()
            : settings.toFields() == Destination.AsTheyAre.FIELDS ? given : null;
    refresh();
    if (schema == null && settings.altersTable()) {
      throw new FatalException(
          "create-table and unknown-fields = add-column need a schema, as a Dataset, a record, a case class or a bean has");
    }
    if (schema == null || schema.equals(prepared)) {
      return false;
    }
    List<String> misspelt = settings.rules().ignoredBeyond(schema);
    if (!misspelt.isEmpty()) {
      throw new FatalException(
          "ignore-fields names "
              + String.join(", ", misspelt)
              + ", but the records have no such field; spell it as they do, or take it out");
    }
    UnknownFields unknownFields = settings.rules().unknownFields();
    TableDdl ddl = new TableDdl(session, settings.table(), settings.rules(), settings.creation());
    boolean created =
        described == null && settings.creation().isOn() && find().isEmpty() && ddl.create(schema);
    if (unknownFields == UnknownFields.ADD_COLUMN) {
      ddl.widen(
          described != null ? described.table() : find().orElseThrow(settings.table()::notFound),
          schema);
      refresh();
    }
    require(
        mapping().problemsOf(schema, unknownFields != UnknownFields.WARN), "the schema", table());

    requireKeyInUse();
    if (settings.creation().isPrivate()) {
      limitReaders(settings.creation().model());
    }
    prepared = schema;
    return created;
  }

  /** An insert has a key only for the table that it may create. */
  private void requireKeyInUse() throws SQLException {
    Rules rules = settings.rules();
    if (rules.mode() == Mode.INSERT && !rules.deletes() && !rules.key().isEmpty()) {
      Mapping mapping = mapping();
      if (!table()
          .isUnique(rules.key().stream().map(name -> mapping.column(name, "key")).toList())) {
        throw new FatalException(
            "key is "
                + rules.key()
                + ", but the rows are only inserted, and table "
                + table().name()
                + " has no unique index on that; add one and set a mode such as upsert, or leave key out");
      }
    }
  }

  private void limitReaders(@Nullable TableName model) throws SQLException {
    session.run(
        () -> {
          Table original =
              model == null ? null : session.dialect().describe(session, model).orElse(null);
          session.dialect().limitReaders(session, settings.table(), table(), original);
          session.transaction().commit();
        });
  }

  /** False for a stage. */
  public boolean isReal() {
    return described == null || described.version() != null;
  }

  private void require(List<String> problems, String what, Table table) {
    if (!problems.isEmpty()) {
      throw new FatalException(
          what
              + " does not match table "
              + table.name()
              + ": "
              + String.join("; ", problems)
              + (settings.rules().conversions().isOfDataSource()
                      && settings.rules().mode() != Mode.SYNC
                  ? ". If this is an overwrite, overwriteSchema = true would change the table's columns"
                  : ""));
    }
  }
}
