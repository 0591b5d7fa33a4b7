package dev.sinkpool.api;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class RequestConnectionTest {
  private static void write(Consumer<Request<String>> answering) {
    var connection =
        new RequestConnection<String, String>() {
          @Override
          protected String encode(String record) {
            return record;
          }

          @Override
          protected long sizeOf(String encoded) {
            return 1;
          }

          @Override
          protected void write(Request<String> request) {
            answering.accept(request);
          }
        };
    connection.send("a");
    connection.send("b");
    connection.commit();
  }

  @Test
  void aRecordHasOneVerdict() {
    assertThatThrownBy(
            () ->
                write(
                    request -> {
                      request.kept(0);
                      request.refused(0, "bad");
                    }))
        .hasMessageContaining("record 0 of this request has a verdict already");
  }

  @Test
  void aRecordThatIsForgottenBesideKeptOnesIsNotTakenForKept() {
    assertThatThrownBy(() -> write(request -> request.kept(0)))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("said nothing of record 1");
  }

  @Test
  void aRecordThatMustBeSentAgainFailsABareFlush() {
    assertThatThrownBy(() -> write(request -> request.again(1, new TransientException("busy"))))
        .isInstanceOf(TransientException.class);
  }
}
