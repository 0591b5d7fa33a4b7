package dev.sinkpool.pool;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.JsonText;
import java.io.Serializable;
import java.util.List;

/**
 * A record that a sink rejected.
 *
 * @param sink the name of that sink
 * @param reason why it was rejected
 * @param origin where the record came from
 * @param record the record as text: JSON for a Java record, a map or {@link Fields}, Base64 for
 *     bytes, else its {@code toString()}
 */
public record DeadLetter(String sink, String reason, String origin, String record)
    implements Serializable {

  /** One line of JSON: these four fields, and the {@code version} of the format. */
  public String toJson() {
    return JsonText.of(
        Fields.of(
            List.of("version", "sink", "reason", "origin", "record"),
            1,
            sink,
            reason,
            origin,
            record));
  }
}
