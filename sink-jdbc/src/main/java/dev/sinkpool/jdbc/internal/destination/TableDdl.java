package dev.sinkpool.jdbc.internal.destination;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.mapping.NewColumns;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.StandardTypes;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Creates and widens a table. A statement that fails is no failure if another job has just done the
 * same.
 */
public record TableDdl(Session session, TableName name, Rules rules, Creation creation) {

  /** Returns false if another job was first. */
  boolean create(Schema schema) throws SQLException {
    List<Schema.Field> fields = NewColumns.of(schema, List.of(), rules);
    if (rules.mode() != Mode.INSERT && rules.key().isEmpty()) {
      throw new FatalException(
          "table "
              + name
              + " cannot be created without a key; set key to the columns of its primary key");
    }
    List<Schema.Field> key = rules.key().stream().map(named -> field(named, fields)).toList();
    StringJoiner parts = new StringJoiner(", ", " (", ") ").add(definitions(fields, key));
    if (!key.isEmpty()) {
      String quote = quote();
      parts.add(
          key.stream()
              .map(field -> TableName.quote(field.name(), quote))
              .collect(joining(", ", "PRIMARY KEY (", ")")));
    }
    return createAs(parts + creation.options());
  }

  /** The same with a list of columns in SQL. */
  public boolean createAs(String definition) throws SQLException {
    requireLength(name.name(), session.jdbc().getMetaData().getMaxTableNameLength());
    TableName exact = new TableLookup(session, name).toCreate();
    return run("CREATE TABLE " + exact.sql(quote()) + definition, Optional::isPresent);
  }

  /** The columns of a new table, as CREATE TABLE lists them. */
  public String definitions(List<Schema.Field> fields, List<Schema.Field> key) throws SQLException {
    Stream.concat(creation.columnTypes().keySet().stream(), Stream.ofNullable(rules.version()))
        .forEach(named -> field(named, fields));
    StringJoiner parts = new StringJoiner(", ");
    for (Schema.Field field : fields) {
      parts.add(definition(field, key.contains(field), field.nullable(), fields));
    }
    return parts.toString();
  }

  /** Where a text key has a limit, one that the table has made longer keeps its length. */
  public TableDdl withLongKeysOf(Table table, List<Schema.Field> key) {
    Map<String, String> types = new LinkedHashMap<>(creation.columnTypes());
    for (Schema.Field field : key) {
      if (field.type() == Schema.Type.TEXT
          && session.dialect().typeName(field, true).startsWith("VARCHAR(255)")) {
        table.columns().stream()
            .filter(column -> column.name().equals(field.name()))
            .map(Column::type)
            .filter(type -> type.name().startsWith("varchar") && type.size() > 255)
            .forEach(type -> types.putIfAbsent(field.name(), type.name()));
      }
    }
    return new TableDdl(
        session, name, rules, new Creation(creation.isOn(), types, creation.options()));
  }

  void widen(Table table, Schema schema) throws SQLException {
    List<Schema.Field> fields = NewColumns.of(schema, table.columns(), rules);
    for (Schema.Field field : fields) {
      run(
          "ALTER TABLE " + table.sql() + " ADD COLUMN " + definition(field, false, true, fields),
          now ->
              now.stream()
                  .flatMap(found -> found.columns().stream())
                  .anyMatch(column -> column.name().equalsIgnoreCase(field.name())));
    }
  }

  public Schema.Field field(String named, List<Schema.Field> fields) {
    return NewColumns.named(named, fields)
        .orElseThrow(
            () ->
                new FatalException(
                    "table "
                        + name
                        + " cannot be created: the settings name the column "
                        + Text.quote(named)
                        + ", which is not among "
                        + fields.stream().map(Schema.Field::name).toList()));
  }

  private String definition(
      Schema.Field field, boolean isKey, boolean nullable, List<Schema.Field> all)
      throws SQLException {
    requireLength(field.name(), session.jdbc().getMetaData().getMaxColumnNameLength());
    Optional<String> given =
        creation.columnTypes().entrySet().stream()
            .filter(entry -> NewColumns.named(entry.getKey(), all).equals(Optional.of(field)))
            .map(Map.Entry::getValue)
            .findFirst();
    Optional<Schema.Field> ofSpark =
        given.flatMap(StandardTypes::ofSpark).map(type -> new Schema.Field(field.name(), type));
    String type =
        given.isPresent() && ofSpark.isEmpty() ? given.get() : typeOf(ofSpark.orElse(field), isKey);
    return TableName.quote(field.name(), quote())
        + " "
        + type
        + session.dialect().nullability(type, nullable && !isKey);
  }

  private String typeOf(Schema.Field field, boolean isKey) throws SQLException {
    if (field.type() == Schema.Type.OTHER) {
      throw new FatalException(
          "no column can be made for "
              + field.name()
              + ", whose type is not known; create the column yourself");
    }
    if (field.type() == Schema.Type.INSTANT
        && rules.conversions().isOfDataSource()
        && !session.server().vendor().showsInstantsToSpark()) {
      return typeOf(new Schema.Field(field.name(), Schema.Type.LOCAL_TIMESTAMP), isKey);
    }
    boolean isTextKey = isKey && field.type() == Schema.Type.TEXT;
    return session.dialect().typeName(field, isKey)
        + (isTextKey ? session.dialect().keyCollation(session) : "");
  }

  /** PostgreSQL would cut a longer name short. */
  private static void requireLength(String identifier, int most) {
    if (most > 0 && (most == 63 ? identifier.getBytes(UTF_8).length : identifier.length()) > most) {
      throw new FatalException(
          "the name "
              + Text.quote(identifier)
              + " is longer than the "
              + most
              + (most == 63 ? " bytes" : " characters")
              + " that this database allows");
    }
  }

  private String quote() throws SQLException {
    return session.jdbc().getMetaData().getIdentifierQuoteString().strip();
  }

  private boolean run(String sql, Predicate<Optional<Table>> isDone) throws SQLException {
    try {
      session.locking(() -> session.execute(sql));
      session.run(session.jdbc()::commit);
      LogOnce.info(sql);
      return true;
    } catch (SQLException e) {
      if (session.translate(e, false) instanceof TransientException) {
        throw e;
      }
      session.run(session.jdbc()::rollback);
      if (!isDone.test(session.dialect().describe(session, name))) {
        throw e;
      }
      return false;
    }
  }
}
