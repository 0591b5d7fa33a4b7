package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.SqlServer;
import dev.sinkpool.spark.Comparison.Way;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Generated values go through both writers. What Spark's stores, Sinkpool must store too, unless
 * the docs list the difference.
 */
class BesideSparksWriterTest extends DataSourceFixture {
  private static final List<String> ZONES =
      List.of("UTC", "Europe/Berlin", "America/Los_Angeles", "Asia/Kolkata");
  private static final String OF_ALL =
      "boolean;smallint;int;bigint;double precision;decimal(10,2);decimal(38,18);varchar(3);char(5);text;date;time;time(6);";
  private static final Map<String, String> COLUMNS =
      Map.of(
          "postgresql",
              OF_ALL
                  + "real;numeric;bytea;timetz;timestamp;timestamp(0);timestamptz;uuid;jsonb;int[];bigint[];text[];timestamp[]",
          "mariadb",
              OF_ALL
                  + "tinyint;int unsigned;bit(1);float;blob;binary(16);datetime;datetime(6);timestamp(6) null;year;uuid;json;enum('S','a','tea')",
          "h2",
              OF_ALL
                  + "tinyint;real;varbinary;timestamp;timestamp(0);timestamp with time zone;uuid;json;enum('S','a','tea')");
  @AutoClose private static MariaDbServer mariaDb;
  @AutoClose private static final H2Memory H2 = new H2Memory();

  @BeforeAll
  static void startMariaDb() throws IOException {
    mariaDb = new MariaDbServer();
  }

  @Test
  @Tag("slow")
  @Timeout(600)
  void someTypesIntoSomeColumns() throws IOException {
    compare(Long.getLong("beside.seed", 1), Integer.getInteger("beside.cases", 120));
  }

  @Test
  @Tag("exhaustive")
  void eachTypeIntoEachColumn() throws IOException {
    compare(2, Integer.MAX_VALUE);
  }

  private void compare(long seed, int most) throws IOException {
    String docs = Files.readString(Path.of("../docs/data-source.md"));
    List<String> unlisted = new ArrayList<>();
    int alike = 0;
    for (List<Comparison> pair :
        pairs(new AnyValue(new Random(seed))).stream().limit(most).toList()) {
      for (Comparison given : pair) {
        String theirs = through("jdbc", given);
        if (theirs.startsWith(Comparison.FAILED)) {
          break; // It is unlikely to take the next value.
        }
        String ours = through("sinkpool", given);
        if (ours.equals(theirs)) {
          alike++;
        } else if (given.listedAs(ours).filter(row -> docs.contains("\n| " + row)).isEmpty()) {
          unlisted.add(given + ": " + theirs + " by Spark, but " + ours);
          System.out.println(unlisted.get(unlisted.size() - 1));
        }
      }
    }
    assertThat(unlisted).isEmpty();
    assertThat(alike).isGreaterThan(50);
  }

  /** A few values for each pair of a type and a column, in any order. */
  private static List<List<Comparison>> pairs(AnyValue any) {
    List<List<Comparison>> pairs = new ArrayList<>();
    for (String database : new TreeSet<>(COLUMNS.keySet())) {
      for (String type : AnyValue.TYPES) {
        for (String column : (";;" + COLUMNS.get(database)).split(";")) {
          if (type.startsWith("array")
              && !(database.equals("postgresql") && column.matches(".*]|text|"))) {
            continue; // Spark has no way to write these.
          }
          pairs.add(Stream.generate(() -> anyWrite(any, database, type, column)).limit(3).toList());
        }
      }
    }
    Collections.shuffle(pairs, any.random());
    return pairs;
  }

  private static Comparison anyWrite(AnyValue any, String database, String type, String column) {
    String jvm = any.among(ZONES);
    return new Comparison(
        database,
        type,
        column,
        any.among(List.of(Way.values())),
        jvm,
        any.among(List.of(jvm, any.among(ZONES))),
        any.of(type));
  }

  /** What is stored: as the server prints it, or for a new table as Spark reads it. */
  private String through(String format, Comparison given) {
    SqlServer server =
        Map.of("postgresql", postgres, "mariadb", mariaDb, "h2", H2).get(given.database());
    // Spark 3.5 knows MySQL's quoting only by this scheme.
    String url = server.url().replaceFirst("jdbc:mariadb(.*)", "jdbc:mysql$1&permitMysqlScheme");
    server.execute(
        given.column().isEmpty()
            ? new String[] {"drop table if exists beside"}
            : new String[] {
              "drop table if exists beside", "create table beside (v " + given.column() + ")"
            });
    Map<String, String> options = Map.of("url", url, "dbtable", "beside");
    spark.conf().set("spark.sql.session.timeZone", given.sessionZone());
    try (var zone = new JvmZone(given.jvmZone())) {
      write(format, given, spark.sql("select " + given.value() + " v"), options);
      return given.column().isEmpty()
          ? spark
              .read()
              .format("jdbc")
              .options(options)
              .load()
              .selectExpr("string(v)")
              .first()
              .toString()
          : server.rows("select " + printed(given) + " from beside").toString();
    } catch (Exception e) {
      return Comparison.FAILED + e.getMessage();
    }
  }

  private static String printed(Comparison given) {
    if (given.column().matches("blob|.*binary.*")) {
      return given.database().equals("h2") ? "rawtohex(v)" : "hex(v)";
    }
    return given.column().endsWith("with time zone") ? "v at time zone 'UTC'" : "v";
  }

  private static void write(
      String format, Comparison given, Dataset<Row> rows, Map<String, String> options) {
    String using =
        " using " + format + " options (url '" + options.get("url") + "', dbtable 'beside')";
    if (given.way() == Way.SQL && !given.column().isEmpty()) {
      spark.sql("create or replace temporary view target" + using);
      rows.createOrReplaceTempView("given");
      spark.sql("insert into target select * from given");
    } else if (given.way() == Way.SAVE || format.equals("jdbc")) {
      // For Spark's writer, a table that its catalog lacks is one to drop.
      rows.write().format(format).options(options).mode("append").save();
    } else {
      spark.sql("drop table if exists kept");
      rows.write().format(format).options(options).mode("append").saveAsTable("kept");
    }
  }

  @Test
  @Tag("slow")
  void theTypesThatSparksWriterRefusesAreJsonOrText() {
    save(
        "select map('k', 1) m, named_struct('a', array(1.50)) s, array(array(1)) a, null nothing",
        "append");

    assertThat(rows()).containsExactly("{\"k\": 1}|{\"a\": [1.50]}|[[1]]|null");
  }
}
