package dev.sinkpool.http;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.JsonText;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Collectors;

/** The objects of {@code wrap-in}, as the texts before and after what they hold. */
record Wrapping(String before, String after) implements Serializable {
  static Wrapping from(ConfigBlock settings) {
    List<String> members = JsonPath.from(settings, "wrap-in").members();
    return new Wrapping(
        members.stream()
            .map(member -> "{" + JsonText.of(member) + ":")
            .collect(Collectors.joining()),
        "}".repeat(members.size()));
  }
}
