package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The keys, rights and values that PostgreSQL's tables have in the wild. */
class PostgresRealTablesTest {
  private final Database db = Servers.postgres();

  @OnBothPaths
  void anUpsertFindsItsRowByAKeyThatTheServerWorksOut(boolean bulk) {
    String computed =
        db.table("email text, n int, k text generated always as (lower(email)) stored primary key");
    String defaulted = db.table("id int, tenant int default 7, n int, primary key (id, tenant)");

    assertThat(
            write(
                db.into(computed).bulk(bulk).upsertOn(),
                List.of(
                    fields("email,n", "a", 1),
                    fields("email,n", "b", 2),
                    fields("email,n", "A", 3),
                    fields("email,n", "c", 4))))
        .isEmpty();
    assertThat(write(db.into(computed).bulk(bulk).deleteOn(), List.of(fields("k", "c")))).isEmpty();
    assertThat(
            write(
                db.into(defaulted).bulk(bulk).incrementOn(),
                List.of(fields("id,n", 1, 1), fields("id,n", 1, 2))))
        .isEmpty();

    assertThat(db.rows("select * from " + computed + " order by k"))
        .containsExactly("A|3|a", "b|2|b");
    assertThat(db.rows("select * from " + defaulted)).containsExactly("1|7|3");
  }

  @OnBothPaths
  void aRoleThatMayInsertIntoSomeColumnsWritesThose(boolean bulk) {
    String table = db.table("id int, v text, hidden text");

    write(
        Jdbc.into(db.urlOfNewUser(table, "insert (id, v)", table), table).bulk(bulk),
        List.of(fields("id,v", 1, "a"), fields("id", 2)));

    assertThat(db.rows("select * from " + table)).containsExactly("1|a|null", "2|null|null");
  }

  @OnBothPaths
  void whatRowToJsonPrintsIsStored(boolean bulk) {
    String type = db.newName();
    db.execute(
        "create extension if not exists hstore",
        "create type " + type + "_in as (raw bytea, tags text[])",
        "create type " + type + " as (n int, \"Label\" text, at date, part " + type + "_in)");
    String table = db.table("b bytea, e bytea, h hstore, c " + type + ", cs " + type + "[]");
    Map<String, Object> pairs = new LinkedHashMap<>(Map.of("a\"=>", "b\\, c"));
    pairs.put("none", null);
    Map<String, Object> row =
        Map.of(
            "n",
            1,
            "Label",
            "(\"x\\\",)",
            "part",
            Map.of("raw", "\\x00ff", "tags", List.of("a,b", "")));

    var letters =
        write(
            db.into(table).bulk(bulk),
            List.of(
                fields("b,e,h,c,cs", "\\xdead", "\\x", pairs, row, List.of(row, Map.of())),
                fields("b", "\\xdea"),
                fields("b", "John"),
                fields("c", Map.of("other", 1))));

    assertThat(letters)
        .extracting(DeadLetter::reason)
        .satisfiesExactly(
            reason -> assertThat(reason).contains("hex digits"),
            reason -> assertThat(reason).contains("decode-base64"),
            reason -> assertThat(reason).contains("members [n, Label, at, part]"));
    assertThat(
            db.rows(
                "select b, e, h -> 'a\"=>', h -> 'none', (c).n, (c).\"Label\", (c).at, (c).part.raw, (c).part.tags, cs[1]::text = c::text, cs[2] from "
                    + table))
        .containsExactly(
            "\\xdead|\\x|b\\, c|null|1|(\"x\\\",)|null|\\x00ff|{\"a,b\",\"\"}|t|(,,,)");
  }

  @OnBothPaths
  void theEdgesOfNumbersAndTimesAreStoredAsTheyArePrinted(boolean bulk) {
    String table = db.table("n numeric, t time, f float4");

    write(
        db.into(table).bulk(bulk),
        List.of(
            fields("n,t,f", "NaN", "24:00:00", new BigDecimal("7.038531e-26")),
            fields("n", "-Infinity")));

    assertThat(db.rows("select n::text, t::text, f = '7.038531e-26' from " + table))
        .containsExactly("NaN|24:00:00|t", "-Infinity|null|null");
  }

  @Test
  void theKeysOfAMapAreSpeltAsValuesWouldBe() {
    String table = db.table("j jsonb");

    var letters =
        write(
            db.into(table),
            Stream.of(
                    new byte[] {1},
                    ByteBuffer.wrap(new byte[] {2}),
                    new int[] {1, 2},
                    1.5,
                    new Object())
                .map(key -> fields("j", Map.of(key, 1)))
                .toList());

    assertThat(db.rows("select * from " + table))
        .containsExactly("{\"AQ==\": 1}", "{\"Ag==\": 1}", "{\"[1,2]\": 1}", "{\"1.5\": 1}");
    assertThat(letters)
        .singleElement()
        .satisfies(letter -> assertThat(letter.toJson()).doesNotContain("@"));
  }

  @Test
  void aLetterThatTheDatabasesCharacterSetRefusesIsStoredInAscii() {
    db.execute("create database latin encoding 'LATIN1' template template0");
    var latin = new Database(db.family(), db.url().replace("/postgres?", "/latin?"), db.port());
    String table = latin.table("v text");
    String rejected = latin.table("record text");
    var letters =
        Jdbc.into(latin.url(), rejected, (DeadLetter letter) -> fields("record", letter.record()));

    Sink.of("latin", latin.into(table).build())
        .withDeadLetters(Sink.of("letters", letters.build()))
        .write(List.of(fields("v", "é"), fields("v", "5 €😀")));
    Pools.closeAll();

    assertThat(latin.rows("select * from " + table)).containsExactly("é");
    assertThat(latin.rows("select record from " + rejected))
        .containsExactly("{\"v\":\"5 \\u20ac\\ud83d\\ude00\"}");
  }
}
