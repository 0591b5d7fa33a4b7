package dev.sinkpool.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.config.InvalidSettingException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpSettingsTest extends HttpFixture {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "url = \"ftp://127.0.0.1\" | must look like",
        "url = \"http://u:hunter2@127.0.0.1\" | must hold no login",
        "url = \"http://127.0.0.1/i/_bulk\" | it must be bulk",
        "url = \"http://127.0.0.1/i/_bulk/\" | it must be bulk",
        "id = a | only for format = bulk",
        "format = csv | one of bulk, json, json-array, json-lines",
        "user = u | password is missing",
        "password = hunter2 | user is missing",
        "user = u, password = hunter2, token = hunter2 | beside a token",
        "token = hunter2, headers.authorization = hunter2 | one that this sink sets",
        "headers.Idempotency-Key = a | one that this sink sets",
        "headers { \"a b\" = c } | is no header",
        "timeout = 0s | from 1ms",
        "url = \"http://my_search:9200\" | no host name with an underscore",
        "url = \"http://127.0.0.1/a b\" | written as in %20",
        "url = \"http://127.0.0.1/{id}\" | only for format = json",
        "format = json, url = \"http://{id}/a\" | only in the path",
        "format = json, url = \"http://127.0.0.1{id}\" | only in the path",
        "format = json, url = \"http://127.0.0.1:{id}/\" | only in the path",
        "format = json, url = \"{id}\" | only in the path",
        "format = json, url = \"http://127.0.0.1?a=1&{id}=1\" | only in the path",
        "format = json, url = \"http://127.0.0.1/a#{id}\" | only in the path",
        "format = json, url = \"http://127.0.0.1/%2{id}\" | must look like",
        "format = json, url = \"http://127.0.0.1/{id\" | must look like",
        "format = json, concurrency = 0 | from 1 to 256",
        "concurrency = 2 | only for format = json",
        "wrap-in = a | only for format = json-array or json",
        "format = json-array, wrap-in = \"a..b\" | several with dots",
        "results { path = \"$.a[*]\", ok = b } | several with dots",
        "results.path = a | results.ok is missing",
        "format = bulk, results.ok = a | results",
        "method = GET | one of delete, patch, post, put",
        "format = bulk, method = PATCH | see the key action",
        "format = bulk, action = update | needs the key id",
        "index = a | only for format = bulk",
        "reject-on = 200 | from 400 to 599",
        "reject-on = 4xx | from 400 to 599",
        "accept-on = 429 | other than 401 and 429",
        "reject-on = [404, 409], accept-on = 409 | no status that reject-on has",
        "oauth { token-url = \"http://127.0.0.1\", client-id = a } | client-secret is missing",
        "token = hunter2, oauth { token-url = \"http://127.0.0.1\", client-id = a, client-secret = b } | beside oauth",
        "tiemout = 1s | did you mean timeout"
      })
  void refusesAnImpossibleSetting(String settings, String message) {
    assertThatThrownBy(() -> factory("http://127.0.0.1", settings))
        .isInstanceOf(InvalidSettingException.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("hunter2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "format = json-lines | 500 | false",
        "format = json-array, method = patch | 100 | true",
        "format = json, concurrency = 4 | 400 | false",
        "format = json, url = \"http://127.0.0.1/{id}\" | 100 | true",
        "format = bulk | 20000 | false",
        "format = bulk, id = id | 20000 | true"
      })
  void eachFormatHasItsSizeAndKnowsWhetherOrderMatters(
      String settings, int records, boolean isOrdered) {
    var factory = factory("http://127.0.0.1", settings);

    assertThat(factory.defaultFlushRecords()).isEqualTo(records);
    assertThat(factory.dependsOnOrder()).isEqualTo(isOrdered);
  }
}
