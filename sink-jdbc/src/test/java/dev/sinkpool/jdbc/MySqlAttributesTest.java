package dev.sinkpool.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.MariaDbServer;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** On a server of its own, since only the performance schema shows who is connected. */
@Tag("slow")
class MySqlAttributesTest {
  @AutoClose static MariaDbServer server;

  @BeforeAll
  static void start() throws IOException {
    server = new MariaDbServer("--performance-schema=ON");
    server.execute("create table t (id int)");
  }

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  @ParameterizedTest
  @CsvSource({
    "mariadb, '', opened_for_sink|a_b_1;program_name|sinkpool",
    "mysql, &sslMode=DISABLED, opened_for_sink|a_b_1;program_name|sinkpool",
    "mariadb, &connectionAttributes=program_name:mine, program_name|mine",
    "mysql, &sslMode=DISABLED&connectionAttributes=program_name:mine, program_name|mine"
  })
  void theServerShowsWhoWeAreUnlessTheUserHasSaid(String scheme, String parameters, String shown) {
    Sink.of("a,b:1", Jdbc.into(server.url().replace("mariadb", scheme) + parameters, "t").build())
        .write(List.of(Database.fields("id", 1)));

    await()
        .untilAsserted(
            () ->
                assertThat(
                        server.rows(
                            "select attr_name, attr_value from performance_schema.session_connect_attrs where attr_name in ('program_name', 'opened_for_sink') order by 1"))
                    .containsExactly(shown.split(";")));
  }
}
