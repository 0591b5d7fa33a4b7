package dev.sinkpool.http;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.config.ConfigBlock;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** The statuses that the user has given a meaning: {@code reject-on} and {@code accept-on}. */
record Statuses(Set<Integer> rejected, Set<Integer> accepted) implements Serializable {
  static Statuses from(ConfigBlock settings) {
    Set<Integer> rejected = listed(settings, "reject-on", 400, 599);
    Set<Integer> accepted = listed(settings, "accept-on", 200, 499);
    if (!Collections.disjoint(rejected, accepted)) {
      throw settings.invalid("accept-on", "it must have no status that reject-on has");
    }
    return new Statuses(rejected, accepted);
  }

  private static Set<Integer> listed(ConfigBlock settings, String key, int least, int most) {
    List<String> texts = new ArrayList<>();
    settings.texts(key, texts::addAll);
    Set<Integer> statuses = new TreeSet<>();
    // PySpark turns a list of numbers into a text with brackets.
    for (String text :
        Pattern.compile("[\\s,\\[\\](){}]+")
            .splitAsStream(String.join(",", texts))
            .filter(part -> !part.isEmpty())
            .toList()) {
      int status = text.matches("\\d{3}") ? Integer.parseInt(text) : 0;
      if (status < least || status > most || status == 401 || status == 429) {
        throw settings.invalid(
            key,
            "it must list statuses from " + least + " to " + most + ", other than 401 and 429");
      }
      statuses.add(status);
    }
    return statuses;
  }

  boolean isSuccess(int status) {
    return status / 100 == 2 || accepted.contains(status);
  }

  /** The kind of failure that an answer stands for, if it is no success. */
  SinkException failureOf(Answer answer) {
    return rejected.contains(answer.status())
        ? new BadRecordException(answer.toString())
        : answer.failure();
  }
}
