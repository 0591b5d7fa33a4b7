package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static dev.sinkpool.jdbc.Loader.ids;
import static dev.sinkpool.jdbc.Loader.row;
import static dev.sinkpool.jdbc.Loader.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.servers.Sample;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only MySQL 8.4 and PostgreSQL 18 have, among it the settings of hosted servers. */
@Tag("servers")
@Tag(Sample.ALWAYS)
class ServerVariantsTest {
  private static String remake(Database db, String table) {
    try (var loader = new Loader(db.into(table), "id,n").takingSchema()) {
      return loader.write(rows(row(1, 1), row(2, 2)));
    }
  }

  private static Database mySqlWith(String settings) {
    Database db = Servers.mySql("mysql");
    return new Database(db.family(), db.url() + "&sessionVariables=" + settings, db.port());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sql_generate_invisible_primary_key=1",
        "sql_require_primary_key=1",
        "sql_generate_invisible_primary_key=1,sql_require_primary_key=1"
      })
  void aServerThatInsistsOnKeysKeepsTheTablesOwnAndStagesItsLoads(String settings) {
    Database db = mySqlWith(settings);
    String table = db.table("id int auto_increment primary key, old int");

    assertThat(remake(db, table)).contains("by swapping");
    try (var loader = new Loader(db.into(table), "id,n")) {
      assertThat(loader.write(rows(row(1, 1), row(2, 2)))).contains("only the difference");
      assertThat(loader.appending().write(rows(row(3, 3)))).contains("by one INSERT");
    }

    assertThat(db.rows("show create table " + table).get(0))
        .contains("PRIMARY KEY (`id`)")
        .doesNotContain("my_row_id", "`old`");
    assertThat(db.count(table)).isEqualTo(3);
  }

  @Test
  void aTableWhoseKeyTheServerHasMadeUpCanTakeOtherColumns() {
    Database db = mySqlWith("sql_generate_invisible_primary_key=1");
    String table = db.table("id bigint, old int");

    assertThat(remake(db, table)).contains("by swapping");

    assertThat(db.rows("select * from " + table + " order by 1")).containsExactly("1|1", "2|2");
  }

  @Test
  void aTriggerThatAPartialRevokeHidesIsNotSwappedAway() {
    Database db = Servers.mySql("mysql");
    String table = db.table("id int primary key");
    db.execute(
        "set global partial_revokes = on",
        "create trigger "
            + table
            + "_doubles before insert on "
            + table
            + " for each row set new.id = 2 * new.id",
        "create user revoked@localhost",
        "grant select, insert, update, delete, create, alter, drop, trigger, process on *.* to revoked@localhost",
        "revoke trigger on sinkpool.* from revoked@localhost");

    try (var loader =
        new Loader(Jdbc.into(db.url().replace("user=root", "user=revoked"), table), "id")) {
      assertThat(loader.write(ids(1, 2))).contains("by writing all rows");
    }

    assertThat(db.rows("select id from " + table + " order by 1")).containsExactly("2", "4");
  }

  @Test
  void aNamedNotNullKeepsItsNameAndANewOneIsNamedAfterTheTable() {
    Database db = Servers.postgres();
    String table = db.table("id int constraint needs_id not null, old int");

    try (var loader =
        new Loader(db.into(table).createTable(true).upsertOn("n"), "id,n").takingSchema()) {
      loader.write(rows(row(1, 1)));
    }

    assertThat(
            db.rows(
                "select conname from pg_constraint where contype = 'n' and conrelid = '"
                    + table
                    + "'::regclass"))
        .containsExactlyInAnyOrder("needs_id", table + "_n_not_null");
  }

  @Test
  void aKeyThatIsNotEnforcedCarriesNoDeletion() {
    Database db = Servers.postgres();
    String table = db.table("id int primary key");
    String child = db.table("id int references " + table + " on delete cascade not enforced");
    db.execute("insert into " + table + " values (1)", "insert into " + child + " values (1)");

    try (var loader = new Loader(db.into(table), "id")) {
      loader.write(ids(2));
    }

    assertThat(db.rows("select t.id, c.id from " + table + " t, " + child + " c"))
        .containsExactly("2|1");
  }

  @Test
  void anUpsertOnAKeyWithoutOverlapsIsRefusedByName() {
    Database db = Servers.postgres();
    String table =
        db.table("id int4range, during daterange, primary key (id, during without overlaps)");

    assertThatThrownBy(
            () ->
                write(
                    db.into(table).upsertOn(),
                    List.of(fields("id,during", "[1,2)", "[2024-01-01,)"))))
        .hasMessageContainingAll("WITHOUT OVERLAPS", "mode = statement");
  }

  @Test
  void anIndexThatTakesNullsAsEqualLetsANullKeyBeUpserted() {
    Database db = Servers.postgres();
    String table = db.table("id int, device text, n int, unique nulls not distinct (id, device)");

    for (int n : List.of(1, 2)) {
      assertThat(
              write(
                  db.into(table).upsertOn("id", "device"),
                  List.of(fields("id,device,n", 1, null, n))))
          .isEmpty();
    }

    assertThat(db.rows("table " + table)).containsExactly("1|null|2");
  }

  @Test
  void aMissingTableIsMissingThoughItsDatabaseHasNoTwinInCapitals() {
    assertThatThrownBy(
            () ->
                Database.write(
                    Servers.mySql("mysql").into("sinkpool.missing"),
                    List.of(Database.fields("id", 1))))
        .hasMessageContaining("there is no table");
  }
}
