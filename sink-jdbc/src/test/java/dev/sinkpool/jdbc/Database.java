package dev.sinkpool.jdbc;

import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.servers.SqlServer;
import dev.sinkpool.testkit.FaultProxy;
import dev.sinkpool.testkit.MemorySink;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;

/** A running database, and the little that the shared suite must know of its SQL. */
record Database(Family family, String url, int port, Optional<Dialect> dialect)
    implements SqlServer {
  private static final AtomicInteger TABLES = new AtomicInteger();

  /** Each with its names for text, bytes, an instant, a local timestamp and a float. */
  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  enum Family {
    POSTGRES("text", "bytea", "timestamptz", "timestamp", "real"),
    MYSQL("longtext", "longblob", "timestamp(6) null", "datetime(6)", "float"),
    H2("varchar", "varbinary", "timestamp with time zone", "timestamp", "real"),
    SQLITE("text", "blob", "timestamp with time zone", "timestamp", "real"),
    DUCKDB("varchar", "blob", "timestamptz", "timestamp", "real"),
    DERBY("varchar(999)", "varchar(999) for bit data", "timestamp", "timestamp", "real"),
    HSQLDB("longvarchar", "longvarbinary", "timestamp with time zone", "timestamp", "real");

    private final List<String> types;

    Family(String... types) {
      this.types = List.of(types);
    }

    String translate(String sql) {
      String translated = this == MYSQL ? sql.replace('"', '`') : sql;
      List<String> names = List.of("TEXT", "BYTES", "INSTANT", "LOCAL", "SINGLE");
      for (int i = 0; i < names.size(); i++) {
        translated = translated.replace("$" + names.get(i), types.get(i));
      }
      return this == DUCKDB ? translated.replace("time(6)", "time") : translated;
    }
  }

  Database(Family family, String url, int port) {
    this(family, url, port, Optional.empty());
  }

  boolean is(Family... families) {
    return List.of(families).contains(family);
  }

  /** Skips a test of something that these databases do not have. */
  void skipOn(String lack, Family... families) {
    assumeFalse(is(families), family + " has no " + lack);
  }

  /** Skips a test of syncs or transactions, unless this database has those. */
  void assumeSyncs() {
    assumeTrue(
        is(Family.POSTGRES, Family.MYSQL, Family.H2) && dialect.isEmpty(),
        "only PostgreSQL, MySQL, MariaDB and H2 sync");
  }

  /** The same as {@link #table(String)}, with these rows. */
  String table(String columns, String rows) {
    String name = table(columns);
    execute("insert into " + name + " values " + rows);
    return name;
  }

  /** All rows, by their first column. */
  List<String> all(String table) {
    return rows("select * from " + table + " order by 1");
  }

  /** A name that no table has. */
  String newName() {
    return "t" + TABLES.incrementAndGet();
  }

  /** A new table with these columns. */
  String table(String columns) {
    String name = newName();
    execute(family.translate("create table " + name + " (" + columns + ")"));
    return name;
  }

  /** The URL of a user, made if need be, after it is granted these privileges on a table. */
  String urlOfNewUser(String user, String privileges, String table) {
    if (family == Family.POSTGRES
        && number("select count(*) from pg_roles where rolname = '" + user + "'") == 0) {
      execute("create role " + user + " login");
    } else if (family == Family.MYSQL) {
      execute("create user if not exists " + user + "@localhost");
    }
    execute(
        "grant "
            + privileges
            + " on "
            + table
            + " to "
            + user
            + (family == Family.MYSQL ? "@localhost" : ""));
    return url.replaceFirst("user=\\w+", "user=" + user);
  }

  List<String> select(String query) {
    return rows(family.translate(query));
  }

  long count(String table) {
    return number("select count(*) from " + table);
  }

  Jdbc.Builder<Fields> into(String table) {
    return withDialect(Jdbc.into(url, table));
  }

  <T> Jdbc.Builder<T> withDialect(Jdbc.Builder<T> builder) {
    return dialect.map(builder::dialect).orElse(builder);
  }

  Database behind(FaultProxy proxy) {
    assumeTrue(port > 0, "an embedded database has no link to break");
    String remote = url.replace("h2:mem", "h2:tcp://127.0.0.1:" + port + "/mem");
    return new Database(
        family, remote.replace(":" + port + "/", ":" + proxy.port() + "/"), proxy.port(), dialect);
  }

  /** Writes the records as one partition, and returns those that were rejected. */
  static <T> List<DeadLetter> write(Jdbc.Builder<T> target, Iterable<T> records) {
    return write(
        target,
        SinkSettings.builder().maxRejectShare(1).giveUpAfter(Duration.ofSeconds(20)).build(),
        records);
  }

  static <T> List<DeadLetter> write(
      Jdbc.Builder<T> target, SinkSettings settings, Iterable<T> records) {
    try (var letters = new MemorySink<DeadLetter>()) {
      Sink.of("test", target.build(), settings)
          .withDeadLetters(Sink.of("letters", letters))
          .write(records);
      return letters.records();
    } finally {
      Pools.closeAll();
    }
  }

  /** Fields from their names, separated by commas, and their values. */
  static Fields fields(String names, Object... values) {
    return Fields.of(List.of(names.split(",")), values);
  }

  /** The servers are shared by all tests; see {@link Servers}. */
  @Override
  public void close() {}
}
