package dev.sinkpool.pipeline.internal.input;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IgnoredMembersTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"ssn":"1,}","id":1}                               | {"id":1}
          {"id":1, "ssn" : {"a":[1,2]}}                      | {"id":1}
          {"id":{"ssn":1},"note":"\\"ssn\\":2","\\u0073sn":3}   | {"id":{"ssn":1},"note":"\\"ssn\\":2"}
          {"id":2,"ssn":"123,"name":"bob"}                   | {"id":2,"... (cut before an ignored field)
          {"id":3,"name":"5" disk","ssn":"078"}              | {"id":3,"name":"5" disk","... (cut before an ignored field)
          {"schema":{},"payload":{"ssn":1,"a":2}}            | {"schema":{},"payload":{"a":2}}
          {"op":"u","before":{"ssn":1},"after":{"ssn":2,"a":3}} | {"op":"u","before":{},"after":{"a":3}}
          {"payload":{"after":{"a":3,"ssn":2},"op":"c"}}     | {"payload":{"after":{"a":3},"op":"c"}}
          {"schema":{},"payload":"{\\"a\\":1,\\"ssn\\":2}"}      | {"schema":{},"payload":"{\\"a\\":1,\\"... (cut before an ignored field)
          {"op":"u","ssn":1,"after":"{\\"ssn\\":2}"}           | {"op":"u","after":"{\\"... (cut before an ignored field)
          {"op":"c","after":{"ssn":1,"payload":"ssn"}}       | {"op":"c","after":{"payload":"ssn"}}
          {"op":"c","after":[{"ssn":1,"a":2}]}               | {"op":"c","after":[{"a":2}]}
          {"op":"u","patch":"{\\"ssn\\":2}"}                   | {"op":"u","patch":"{\\"... (cut before an ignored field)
          {"op":"u","updateDescription":{"updatedFields":"{\\"ssn\\":2}"}} | {"op":"u","updateDescription":{"updatedFields":"{\\"... (cut before an ignored field)
          {"database":"a","data":{"ssn":1},"old":{"ssn":2}}  | {"database":"a","data":{},"old":{}}
          """)
  void leavesOutTheMembersOfTheRowAndNothingElse(String json, String kept) {
    assertThat(IgnoredMembers.removedFrom(json, "ssn"::equals)).isEqualTo(kept);
  }
}
