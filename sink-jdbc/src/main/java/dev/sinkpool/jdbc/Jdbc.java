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
import dev.sinkpool.jdbc.internal.connection.JdbcFactory;
import dev.sinkpool.jdbc.internal.destination.Creation;
import dev.sinkpool.jdbc.internal.destination.Destination;
import dev.sinkpool.jdbc.internal.destination.Destination.IntoTable;
import dev.sinkpool.jdbc.internal.destination.Destination.OwnStatement;
import dev.sinkpool.jdbc.internal.mapping.ColumnRule;
import dev.sinkpool.jdbc.internal.mapping.Conversions;
import dev.sinkpool.jdbc.internal.mapping.DeleteMarker;
import dev.sinkpool.jdbc.internal.mapping.EpochUnit;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.mapping.ParameterBinder;
import dev.sinkpool.jdbc.internal.mapping.RecordFields;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.session.Server;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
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

  /**
   * Writes Java records, Scala's case classes or beans to a table, given as {@code name} or {@code
   * schema.name}.
   */
  public static <R> Builder<R> into(String url, String table, Class<R> type) {
    return new Builder<R>().url(url).into(table, new RecordFields<>(type));
  }

  /** Writes named fields, such as the rows of a Dataset. */
  public static Builder<Fields> into(String url, String table) {
    return into(url, table, Destination.AsTheyAre.FIELDS);
  }

  /** Writes anything that can be turned into named fields. */
  public static <T> Builder<T> into(
      String url, String table, SerializableFunction<T, Fields> toFields) {
    return new Builder<T>().url(url).into(table, toFields);
  }

  /** Runs your own statement for each record, in batches. */
  public static <T> Builder<T> statement(String url, String sql, Binder<T> binder) {
    return new Builder<T>().url(url).statement(sql, new UserBinder<>(binder));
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
    return ConfigBlock.read(config, block -> from(block, Destination.AsTheyAre.FIELDS));
  }

  /** Reads the same keys from a block that also holds others. */
  public static <T> Builder<T> from(ConfigBlock block, SerializableFunction<T, Fields> toFields) {
    return JdbcKeys.read(block, new Builder<>(), toFields);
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
    private Duration lockTimeout = Duration.ZERO;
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
    private @Nullable Boolean decodesBase64;
    private boolean isExact;
    private final List<String> declared = new ArrayList<>();
    private List<String> counters = List.of();
    private List<String> insertOnly = List.of();
    private boolean bulk;

    private RoundingMode rounding = RoundingMode.UNNECESSARY;
    private EpochUnit epochUnit = EpochUnit.AUTO;
    private UnknownFields unknownFields = UnknownFields.REJECT;
    private final Map<String, ColumnRule> columns = new TreeMap<>();
    private Creation creation = new Creation(false, Map.of(), "");
    private @Nullable String driverClass;
    private int isolation;
    private boolean isOfDataSource;

    private Builder() {
      JdbcKeys.readOptional(ConfigBlock.defaults(Jdbc.class, "jdbc"), this);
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

    /**
     * Updates the row of each record's key, if there is one. With no columns, the key is the
     * primary key.
     */
    public Builder<T> updateOn(String... keyColumns) {
      return keyed(Mode.UPDATE, keyColumns);
    }

    /** The columns that a new row takes from its record, and that an update leaves alone. */
    public Builder<T> insertOnly(String... columnNames) {
      insertOnly = List.of(columnNames);
      return this;
    }

    /**
     * Adds the record's number, or its {@link #counters}, to the row of its key, or inserts it; its
     * other fields replace the row's. With no columns, the key is the primary key.
     */
    public Builder<T> incrementOn(String... keyColumns) {
      return keyed(Mode.INCREMENT, keyColumns);
    }

    /**
     * The columns that an increment adds to. They must be named if a record has several numbers.
     */
    public Builder<T> counters(String... columnNames) {
      counters = List.of(columnNames);
      return this;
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
     * Leaves these fields out, of dead letters too. Otherwise a field without a column is refused.
     */
    public Builder<T> ignoring(String... fields) {
      ignored = List.of(fields);
      return this;
    }

    /**
     * Whether a missing table is created, from the schema of a Dataset or of the records' class.
     * The key becomes its primary key.
     */
    public Builder<T> createTable(boolean value) {
      creation = new Creation(value, creation.columnTypes(), creation.options());
      return this;
    }

    public Builder<T> unknownFields(UnknownFields value) {
      unknownFields = requireNonNull(value, "unknownFields");
      return this;
    }

    /**
     * How a number with more decimal places than its column is rounded. With {@code UNNECESSARY} it
     * is a bad record.
     */
    public Builder<T> rounding(RoundingMode value) {
      rounding = requireNonNull(value, "rounding");
      isExact = false;
      return this;
    }

    /** What a number counts, since 1970, where a time is wanted. */
    public Builder<T> epochUnit(TimeUnit value) {
      return epochUnit(EpochUnit.of(value));
    }

    /** The same for one column. */
    public Builder<T> columnEpochUnit(String column, TimeUnit value) {
      return column(column, rule -> rule.withEpochUnit(EpochUnit.of(value)));
    }

    /**
     * Takes a column's value from a field of another name, or from a path such as {@code
     * http.status}.
     */
    public Builder<T> columnFrom(String column, String path) {
      return column(column, rule -> rule.withFrom(path));
    }

    /**
     * Reads a column's times by a pattern of {@link java.time.format.DateTimeFormatter}, such as
     * {@code dd.MM.yyyy}.
     */
    public Builder<T> columnPattern(String column, String pattern) {
      return column(column, rule -> rule.withPattern(pattern));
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

    /**
     * Whether a string for a binary column is Base64, as in JSON, or else stands for its UTF-8.
     * Until this is said, a string that could be either is a bad record.
     */
    public Builder<T> decodeBase64(boolean value) {
      decodesBase64 = value;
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

    /**
     * The longest wait for a lock on a table, while other users queue behind it. The write then
     * backs off, and tries again.
     */
    public Builder<T> lockTimeout(Duration value) {
      lockTimeout = Require.positive("lockTimeout", value);
      return this;
    }

    /** An immutable factory. It opens nothing. */
    public LedgerConnectionFactory<T> build() {
      Server server =
          new Server(
              url,
              new TreeMap<>(properties),
              dialect == null ? null : new UserDialect(dialect),
              connectTimeout,
              writeTimeout,
              lockTimeout,
              driverClass,
              isolation);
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
        return new OwnStatement<>(statement.sql(), statement.binder(), ignored);
      }
      Require.that(
          key.isEmpty() || mode != Mode.INSERT || deleteMarker != null || creation.isOn(),
          "key",
          key,
          "an insert uses no key; is the mode missing?");
      Require.that(
          deleteMarker == null || mode != Mode.DELETE,
          "delete-when",
          "set",
          "in mode delete every record is a deletion; use upsert to mix the two");
      Require.that(
          counters.isEmpty() || mode == Mode.INCREMENT,
          "counters",
          counters,
          "only mode increment adds numbers");
      Require.that(
          deleteMarker == null || mode != Mode.SYNC,
          "delete-when",
          "set",
          "a sync deletes the rows that its snapshot lacks; filter those out");
      Require.that(
          insertOnly.isEmpty() || upsert || mode == Mode.SYNC || mode == Mode.INCREMENT,
          "insert-only",
          insertOnly,
          "only an upsert, an increment and a sync both insert and update");
      Rules rules =
          new Rules(
              mode,
              key,
              version,
              counters,
              insertOnly,
              deleteMarker,
              ignored,
              Rules.UnknownFields.valueOf(unknownFields.name()),
              new TreeMap<>(columns),
              new Conversions(
                  zone,
                  parseJsonStrings,
                  rounding,
                  epochUnit,
                  isOfDataSource,
                  decodesBase64,
                  isExact,
                  mode == Mode.DELETE ? List.of() : List.copyOf(declared)));
      return new IntoTable<>(
          requireNonNull(table),
          requireNonNull(toFields),
          rules,
          bulk,
          creation,
          toFields instanceof RecordFields<?> records ? records.schema() : null);
    }

    Builder<T> keyed(Mode keyedMode, String... columns) {
      mode = keyedMode;
      key = List.of(columns);
      return this;
    }

    Builder<T> url(String value) {
      Require.that(
          value.matches("(?s)jdbc:\\w+:.*"),
          "url",
          "not a JDBC URL",
          "it must look like jdbc:postgresql://host/database");
      url = value;
      return this;
    }

    Builder<T> into(String name, SerializableFunction<T, Fields> function) {
      table = TableName.parse(name);
      toFields = requireNonNull(function, "toFields");
      return this;
    }

    Builder<T> statement(String sql, ParameterBinder<T> binder) {
      statement = new OwnStatement<>(Require.notBlank("sql", sql), binder, List.of());
      return this;
    }

    void exact() {
      rounding = RoundingMode.UNNECESSARY;
      isExact = true;
    }

    Builder<T> epochUnit(EpochUnit value) {
      epochUnit = value;
      return this;
    }

    Builder<T> column(String name, UnaryOperator<ColumnRule> change) {
      columns.put(
          Require.notBlank("column", name),
          change.apply(columns.getOrDefault(name, ColumnRule.NONE)));
      return this;
    }

    /** What only Spark's own options can set. */
    void asInSpark(SparkOptions options) {
      creation = new Creation(creation.isOn(), options.columnTypes(), options.tableOptions());
      declared.addAll(options.columnTypes().keySet());
      driverClass = options.driver();
      isolation = options.isolation();
      isOfDataSource = true;
    }
  }
}
