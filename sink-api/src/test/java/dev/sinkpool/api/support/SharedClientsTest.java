package dev.sinkpool.api.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SharedClientsTest {
  @Test
  void equalSettingsShareAClientUntilItsLastShareIsClosed() {
    List<StringBuilder> closed = new ArrayList<>();
    var clients = new SharedClients<String, StringBuilder>(StringBuilder::new, closed::add);
    var first = clients.take("a");
    var second = clients.take("a");
    assertThat(second.client()).isSameAs(first.client()).isNotSameAs(clients.take("b").client());

    first.close();
    first.close();
    assertThat(closed).isEmpty();
    second.close();

    assertThat(closed).containsExactly(first.client());
    assertThat(clients.take("a").client()).isNotSameAs(first.client());
  }
}
