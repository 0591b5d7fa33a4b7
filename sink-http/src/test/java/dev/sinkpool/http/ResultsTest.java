package dev.sinkpool.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.servers.HttpCollector.Reply;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Against an API that answers for each record in the body of its answer. */
class ResultsTest extends HttpFixture {
  private static final String RESULTS =
      "results { path = data.results, ok = ok, reason = error.message }\n";

  @AutoClose private final HttpCollector server = new HttpCollector();

  ResultsTest() throws IOException {}

  private void write(int status, String results, String settings) {
    server.answer(post -> new Reply(status, quoted("{'data':{'results':" + results + "}}")));
    sink(server.url(), RESULTS + "format = json-array, token = hunter2\n" + settings, flushing(10))
        .write(rows(2));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "200 | [{'ok':true},{'ok':false,'error':{'message':'no hunter2'}}] | ``| refused it: no ***",
        "207 | [{'ok':201},{'ok':404,'error':{'message':['a','b']}}] | `` | refused it: ['a','b']",
        "200 | [{'ok':'true'},{'ok':'false'}] | `` | refused it: {'ok':'false'}",
        "200 | [{'ok':'done'},{'ok':'true'}] | results.ok-values = [done, same] | {'ok':'true'}",
        "200 | [{'ok':0},{'ok':200}] | results.ok-values = 0 | {'ok':200}",
        "200 | [{'ok':409},{'ok':500}] | results.ok-values = [201, 409], reject-on = 500 | {'ok':500}",
        "400 | [{'ok':true},{'ok':false}] | accept-on = 400 | {'ok':false}",
        "422 | [{'ok':200},{'ok':422}] | accept-on = 422 | {'ok':422}"
      })
  void aRefusedRecordBecomesADeadLetterWithItsReasonAndNothingIsSentAgain(
      int status, String results, String settings, String reason) {
    write(status, results, settings);

    assertThat(server.requests()).isOne();
    assertThat(letters.records())
        .extracting(DeadLetter::record)
        .containsExactly(row(1, 1).toString());
    assertThat(reasons().get(0)).endsWith(quoted(reason));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "200 | [{'ok':false}] | 1 results for 2 records",
        "200 | [{'ok':true},{'ok':true},{'ok':true}] | 3 results",
        "200 | {'a':{'ok':true},'b':{'ok':true}} | 0 results",
        "200 | null | 0 results",
        "200 | <html> | not JSON",
        "200 | [{'ok':true},{'ok':true}]}} { | not JSON",
        "200 | [{'ok':false},{'OK':true}] | result 2 has no boolean",
        "200 | [{'ok':null},{'ok':true}] | result 1 has no boolean",
        "200 | [{'ok':'error'},{'ok':1}] | results.ok-values",
        "200 | [true,true] | result 1",
        "400 | [{'ok':true},{'ok':false}] | set accept-on = 400",
        "422 | [{'ok':true}] | set accept-on = 422"
      })
  void anAnswerThatDoesNotTellOfEachRecordStopsTheWrite(
      int status, String results, String message) {
    assertThatThrownBy(() -> write(status, results, ""))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining(message);

    assertThat(server.requests()).isOne();
    assertThat(reasons()).isEmpty();
  }

  @Test
  void theResultOfOneRecordMayBeTheAnswerItself() {
    server.answer(
        post ->
            new Reply(
                200,
                quoted(post.body().contains("1") ? "{'ok':false,'error':'no'}" : "{'ok':true}")));

    sink(server.url(), "format = json, results { ok = ok, reason = error }", flushing(10))
        .write(rows(3));

    assertThat(reasons()).singleElement().asString().endsWith("refused it: no");
  }

  @Test
  void anAcceptedStatusWithoutResultsIsNoSuccess() {
    write(422, "null", "accept-on = 422");

    assertThat(reasons()).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({"200, rejects.max-share, 10", "403, answered 403, 5"})
  void theLettersOfAWriteThatFailsAreKeptSinceItsOtherRecordsAre(
      int lastStatus, String message, int rejected) {
    server.answer(
        post ->
            new Reply(
                server.requests() > 5 ? lastStatus : 200, quoted("[{'ok':true},{'ok':false}]")));

    assertThatThrownBy(
            () ->
                sink(server.url(), "results.ok = ok", flushing(2).toleratedRejects(0))
                    .write(rows(20)))
        .hasMessageContaining(message);
    assertThat(reasons()).hasSize(rejected);
  }
}
