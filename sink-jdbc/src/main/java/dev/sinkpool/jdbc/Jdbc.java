package dev.sinkpool.jdbc;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.jdbc.internal.Destination;
import dev.sinkpool.jdbc.internal.Destination.IntoTable;
import dev.sinkpool.jdbc.internal.Destination.OwnStatement;
import dev.sinkpool.jdbc.internal.JdbcFactory;
import dev.sinkpool.jdbc.internal.Server;
import dev.sinkpool.jdbc.internal.mapping.Conversions;
import dev.sinkpool.jdbc.internal.mapping.DeleteMarker;
import dev.sinkpool.jdbc.internal.mapping.FieldBinder;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.mapping.RecordFields;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Builds connection factories for databases.
 *
 * <pre>{@code
 * Sink<Order> orders = Sink.of("orders", Jdbc.into(url, "orders", Order.class).upsertOn("id").build());
 * }</pre>
 *
 * <p>A field goes to the column of the same name, or else to the one that is the same but for case,
 * spaces, {@code _} and {@code -}. A column without a field gets its default on insert, and keeps
 * its value on update.
 */
public final class Jdbc {
  private Jdbc() {}

  /** Writes Java records to an existing table, given as {@code name} or {@code schema.name}. */
  public static <R extends Record> Builder<R> into(String url, String table, Class<R> type) {
    return new Builder<R>().url(url).into(table, new RecordFields<>(type));
  }

  /** Writes named fields, such as the rows of a Dataset. */
  public static Builder<Fields> into(String url, String table) {
    return into(url, table, (Fields fields) -> fields);
  }

  /** Writes anything that can be turned into named fields. */
  public static <T> Builder<T> into(
      String url, String table, SerializableFunction<T, Fields> toFields) {
    return new Builder<T>().url(url).into(table, toFields);
  }

  /** Runs your own statement for each record, in batches. */
  public static <T> Builder<T> statement(String url, String sql, Binder<T> binder) {
    Builder<T> builder = new Builder<T>().url(url);
    builder.statement =
        new OwnStatement<>(Require.notBlank("sql", sql), requireNonNull(binder, "binder"));
    return builder;
  }

  /** Takes no records: its leases unwrap to a {@code java.sql.Connection}, for look-ups. */
  public static Builder<Void> lookUps(String url) {
    return statement(
        url,
        "look-ups",
        (statement, record) -> {
          throw new FatalException("a sink for look-ups takes no records");
        });
  }

  /** Reads the keys of docs/jdbc.md, and refuses any other. */
  public static Builder<Fields> from(Config config) {
    return ConfigBlock.read(config, block -> from(block, (Fields fields) -> fields));
  }

  /** Reads the same keys from a block that also holds others. */
  public static <T> Builder<T> from(ConfigBlock block, SerializableFunction<T, Fields> toFields) {
    Builder<T> builder = new Builder<T>().read(block);
    block.require("url").text("url", builder::url);
    if (builder.mode == Mode.STATEMENT) {
      block
          .require("parameters")
          .texts(
              "parameters",
              names ->
                  builder.statement =
                      new OwnStatement<>(block.text("sql"), new FieldBinder<>(toFields, names)));
    } else {
      block.require("table").text("table", table -> builder.into(table, toFields));
    }
    if (builder.mode == Mode.UPSERT_IF_NEWER) {
      block.require("version");
    }
    var unused = block.checked(builder::build);
    return builder;
  }

  /**
   * The settings of a JDBC sink. Defaults are in this module's {@code reference.conf}. Setters
   * throw {@link IllegalArgumentException} for an impossible value, and {@link #build} for an
   * impossible combination.
   *
   * @param <T> the type of the records
   */
  public static final class Builder<T> {
    private String url = "";
    private final Map<String, Secret> properties = new TreeMap<>();
    private @Nullable Dialect dialect;
    private Duration connectTimeout = Duration.ZERO;
    private Duration writeTimeout = Duration.ZERO;
    private @Nullable String ledgerSchema;
    private @Nullable OwnStatement<T> statement;
    private @Nullable TableName table;
    private @Nullable SerializableFunction<T, Fields> toFields;
    private Mode mode = Mode.INSERT;
    private List<String> key = List.of();
    private @Nullable String version;
    private @Nullable DeleteMarker deleteMarker;
    private List<String> ignored = List.of();
    private ZoneId zone = ZoneOffset.UTC;
    private boolean parseJsonStrings;
    private boolean bulk;

    private Builder() {
      read(ConfigBlock.defaults(Jdbc.class, "jdbc"));
    }

    public Builder<T> user(String user) {
      return property("user", user);
    }

    public Builder<T> password(Secret password) {
      properties.put("password", requireNonNull(password, "password"));
      return this;
    }

    /** A property for the driver. */
    public Builder<T> property(String name, String value) {
      properties.put(Require.notBlank("property", name), Secret.of(value));
      return this;
    }

    /** Inserts a record unless its key is there. With no columns, the key is the primary key. */
    public Builder<T> insertOrIgnoreOn(String... keyColumns) {
      return keyed(Mode.INSERT_OR_IGNORE, keyColumns);
    }

    /** Inserts or updates; the last record wins. With no columns, the key is the primary key. */
    public Builder<T> upsertOn(String... keyColumns) {
      return keyed(Mode.UPSERT, keyColumns);
    }

    /** Deletes the row of each record's key. With no columns, the key is the primary key. */
    public Builder<T> deleteOn(String... keyColumns) {
      return keyed(Mode.DELETE, keyColumns);
    }

    /** Lets an upsert replace only a row whose version, a number or a time, is lower or null. */
    public Builder<T> ifNewer(String versionColumn) {
      version = Require.notBlank("versionColumn", versionColumn);
      return this;
    }

    /** Treats a record as a deletion of its key if this field is true. */
    public Builder<T> deleteWhen(String field) {
      deleteMarker = new DeleteMarker(Require.notBlank("field", field), null);
      return this;
    }

    /** Treats a record as a deletion of its key if this field has this text. */
    public Builder<T> deleteWhen(String field, String value) {
      deleteMarker =
          new DeleteMarker(Require.notBlank("field", field), requireNonNull(value, "value"));
      return this;
    }

    /**
     * Leaves these fields out. Otherwise a record component without a column is an error, and a
     * named field without one is logged once.
     */
    public Builder<T> ignoring(String... fields) {
      ignored = List.of(fields);
      return this;
    }

    /** With false, plain prepared batches are used even where there is a faster path. */
    public Builder<T> bulk(boolean value) {
      bulk = value;
      return this;
    }

    /** The zone that relates local times to instants. */
    public Builder<T> timeZone(ZoneId value) {
      zone = requireNonNull(value, "timeZone");
      return this;
    }

    /** Whether a string for a JSON column is JSON text, or else a JSON string. */
    public Builder<T> parseJsonStrings(boolean value) {
      parseJsonStrings = value;
      return this;
    }

    /** Replaces the dialect that the URL implies. */
    public Builder<T> dialect(Dialect value) {
      dialect = requireNonNull(value, "dialect");
      return this;
    }

    /** Where the exactly-once ledger lives, if not in the table's own schema. */
    public Builder<T> ledgerSchema(String value) {
      ledgerSchema = Require.notBlank("ledgerSchema", value);
      return this;
    }

    public Builder<T> connectTimeout(Duration value) {
      connectTimeout = Require.positive("connectTimeout", value);
      return this;
    }

    /** The longest that one statement, commit or write may take. */
    public Builder<T> writeTimeout(Duration value) {
      writeTimeout = Require.positive("writeTimeout", value);
      return this;
    }

    /** An immutable factory. It opens nothing. */
    public LedgerConnectionFactory<T> build() {
      Server server =
          new Server(url, new TreeMap<>(properties), dialect, connectTimeout, writeTimeout);
      return new JdbcFactory<>(server, destination(), ledgerSchema);
    }

    private Destination<T> destination() {
      boolean upsert = mode == Mode.UPSERT || mode == Mode.UPSERT_IF_NEWER;
      Require.that(
          version == null || upsert,
          "version",
          String.valueOf(version),
          "only an upsert compares versions");
      if (statement != null) {
        Require.that(
            (mode == Mode.INSERT || mode == Mode.STATEMENT)
                && key.isEmpty()
                && deleteMarker == null,
            "a key or a deletion",
            "set",
            "with your own statement, the SQL decides what happens");
        return statement;
      }
      Require.that(
          key.isEmpty() || mode != Mode.INSERT || deleteMarker != null,
          "key",
          key,
          "an insert uses no key; is the mode missing?");
      Require.that(
          deleteMarker == null || mode != Mode.DELETE,
          "delete-when",
          "set",
          "in mode delete every record is a deletion; use upsert to mix the two");
      Rules rules =
          new Rules(
              mode, key, version, deleteMarker, ignored, new Conversions(zone, parseJsonStrings));
      return new IntoTable<>(requireNonNull(table), requireNonNull(toFields), rules, bulk);
    }

    private Builder<T> keyed(Mode keyedMode, String... columns) {
      mode = keyedMode;
      key = List.of(columns);
      return this;
    }

    private Builder<T> url(String value) {
      Require.that(
          value.matches("(?s)jdbc:\\w+:.*"),
          "url",
          "not a JDBC URL",
          "it must look like jdbc:postgresql://host/database");
      url = value;
      return this;
    }

    private Builder<T> into(String name, SerializableFunction<T, Fields> function) {
      table = TableName.parse(name);
      toFields = requireNonNull(function, "toFields");
      return this;
    }

    private Builder<T> read(ConfigBlock block) {
      block.text("user", this::user);
      block.secret("password", this::password);
      block.properties("properties", this::property);
      block.choice("mode", Mode.class, value -> mode = value);
      block.texts("key", value -> key = List.copyOf(value));
      block.text("version", this::ifNewer);
      if (block.has("delete-when")) {
        ConfigBlock marker = block.block("delete-when");
        deleteWhen(marker.text("field"));
        marker.text("equals", value -> deleteWhen(marker.text("field"), value));
      }
      block.texts("ignore-fields", value -> ignored = List.copyOf(value));
      block.flag("bulk", this::bulk);
      block.flag("parse-json-strings", this::parseJsonStrings);
      block.text(
          "time-zone",
          id -> {
            try {
              timeZone(ZoneId.of(id).normalized());
            } catch (DateTimeException e) {
              throw block.invalid("time-zone", "it must be a zone such as UTC or Europe/Paris");
            }
          });
      block.text("ledger-schema", this::ledgerSchema);
      block.duration("connect-timeout", this::connectTimeout);
      block.duration("write-timeout", this::writeTimeout);
      return this;
    }
  }
}
