import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class ExamplesTest {
  @AutoClose static PostgresServer postgres;
  static String[] url;

  @BeforeAll
  static void start() throws IOException {
    postgres = new PostgresServer();
    url = new String[] {postgres.url()};
  }

  private static void assertRows(String query, String... rows) {
    assertEquals(List.of(rows), postgres.rows(query));
  }

  @Test
  void aDataFrameArrives() {
    WriteDataFrame.main(url);
    assertRows("select count(*), max(square) from squares", "1000|998001");
  }

  @Test
  void theSqlCanRunTwice() throws Exception {
    RunSql.main(url);
    RunSql.main(url);
    assertRows("select count(*), max(cube) from cubes", "1000|997002999");
  }

  @Test
  void aJavaStreamArrives() throws Exception {
    WriteStream.main(url);
    assertRows("select * from orders order by id", "1|tea", "2|jam");
  }

  @Test
  void aScalaStreamArrives() {
    WriteScalaStream.main(url);
    assertRows("select * from visits order by id", "1|/|ada", "2|/tea|null");
  }

  @Test
  void scalaValuesArriveAsWhatTheyHold() {
    postgres.execute("create table word_counts (word text primary key, n bigint)");
    ScalaValues.main(url);
    assertRows(
        "select id, to_jsonb(items), total::numeric(4, 2), counts from baskets order by id",
        "1|[\"tea\", \"jam\"]|4.50|{\"tea\": 2}",
        "2|[\"tea\", \"jam\"]|4.50|{\"tea\": 2}",
        "3|[\"tea\", \"jam\"]|null|null");
    assertRows("select * from word_counts order by word", "a|4", "b|2");
  }
}
