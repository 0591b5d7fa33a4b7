package dev.sinkpool.pipeline.internal;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.JsonText;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;

/**
 * Where each sink of a pipeline stands.
 *
 * @param deadLetters for each sink, their number by reason
 */
public record StatusReport(
    String unit, Map<String, Backlog> sinks, Map<String, Map<String, Long>> deadLetters) {
  public String asText() {
    StringJoiner lines = new StringJoiner(System.lineSeparator());
    sinks.forEach(
        (name, backlog) -> {
          long letters = reasons(name).values().stream().mapToLong(count -> count).sum();
          lines.add(
              "sink "
                  + name
                  + ": "
                  + ProgressDisplay.amount((double) backlog.delivered(), unit)
                  + " delivered, "
                  + ProgressDisplay.amount((double) backlog.waiting(), unit)
                  + " waiting, "
                  + letters
                  + (letters == 1 ? " dead letter" : " dead letters"));
          reasons(name).entrySet().stream()
              .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
              .forEach(
                  reason ->
                      lines.add(
                          String.format(
                              Locale.ROOT, "%,9d  %s", reason.getValue(), reason.getKey())));
        });
    return lines.toString();
  }

  /** docs/operating.md has its members. */
  public String asJson() {
    Map<String, Fields> each = new LinkedHashMap<>();
    sinks.forEach(
        (name, backlog) ->
            each.put(
                name,
                Fields.of(
                    List.of("delivered", "waiting", "dead_letters"),
                    backlog.delivered(),
                    backlog.waiting(),
                    reasons(name))));
    return JsonText.of(Fields.of(List.of("unit", "sinks"), unit, each));
  }

  private Map<String, Long> reasons(String sink) {
    return deadLetters.getOrDefault(sink, Map.of());
  }
}
