package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which table the option dbtable names. */
@Tag("slow")
class TableNamesTest extends DataSourceFixture {
  private static List<String> rowsOf(String name) {
    return postgres.rows("select * from " + name + " order by 1");
  }

  @Test
  void whiteSpaceIsNoPartOfANameAndAQueryIsNone() {
    for (String name : List.of("$t", "$t ", " $t\n", "public . \"$t\" ")) {
      save("select 1 id", "append", "dbtable=" + name.replace("$t", table));
    }

    assertThat(rows()).hasSize(4);
    assertThatThrownBy(() -> save("select 1 id", "append", "dbtable= (select 1) q"))
        .hasMessageContaining("no query");
  }

  @ParameterizedTest
  @CsvSource({"Twin, \"Twin\"", "Sales.twin, \"Sales\".twin", "ÖL, \"öl\""})
  void aNameThatSqlWouldTakeForAnotherTableIsRefused(String name, String other) {
    postgres.execute(
        "create schema if not exists sales",
        "create schema if not exists \"Sales\"",
        "create table " + name + " as select 1 id",
        "create table " + other + " as select 2 id");

    assertThatThrownBy(() -> save("select 3 id", "overwrite", "dbtable=" + name))
        .hasMessageContaining("could mean");
    assertThat(rowsOf(name)).containsExactly("1");
    assertThat(rowsOf(other)).containsExactly("2");

    save("select 3 id", "overwrite", "dbtable=" + other);
    assertThat(rowsOf(other)).containsExactly("3");
  }

  @Test
  void aTableThatSqlWouldNotFindIsWrittenWithAWarning() {
    postgres.execute("create table \"Alone\" (id int)");

    assertThat(Warnings.during(() -> save("select 1 id", "append", "dbtable=Alone")))
        .contains("letter case");
    assertThat(rowsOf("\"Alone\"")).containsExactly("1");
  }

  @Test
  void aNameIsFoldedAsTheServerFoldsIt() {
    postgres.execute("create table ÄB (id int)");

    for (String name : List.of("ÄB", "ÜB", "PUBLIC.Plain")) {
      assertThat(Warnings.during(() -> save("select 1 id", "append", "dbtable=" + name)))
          .doesNotContain("letter case");
      assertThat(rowsOf(name)).containsExactly("1");
    }
  }

  @Test
  void aQuotedSchemaIsMatchedExactly() {
    postgres.execute(
        "create schema \"Stock\"", "create schema stock", "create table stock.t as select 1 id");

    save("select 2 id", "overwrite", "dbtable=\"Stock\".t");
    save("select 3 id", "overwrite", "dbtable=Stock.u");

    assertThat(rowsOf("stock.t")).containsExactly("1");
    assertThat(rowsOf("\"Stock\".t")).containsExactly("2");
    assertThat(rowsOf("stock.u")).containsExactly("3");
  }
}
