package dev.sinkpool.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sinkpool.api.config.ConfigBlock;
import java.io.Serializable;
import java.util.List;

/** The way through nested objects, written as in {@code data.results}. */
record JsonPath(List<String> members) implements Serializable {
  /** If the key is missing, the path leads to where it starts. */
  static JsonPath from(ConfigBlock settings, String key) {
    List<String> members =
        settings.has(key) ? List.of(settings.text(key).strip().split("\\.", -1)) : List.of();
    if (members.stream().anyMatch(member -> member.matches("\\$?|.*[\\[\\]].*"))) {
      throw settings.invalid(
          key, "it must be the name of a member, or several with dots between them");
    }
    return new JsonPath(members);
  }

  /** A missing node if there is nothing at its end. */
  JsonNode in(JsonNode json) {
    JsonNode found = json;
    for (String member : members) {
      found = found.path(member);
    }
    return found;
  }

  @Override
  public String toString() {
    return String.join(".", members);
  }
}
