package dev.sinkpool.api.config;

import com.typesafe.config.ConfigOrigin;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigValue;
import dev.sinkpool.api.support.Redaction;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How a message quotes a configuration: by file and line, and with no secret. */
final class Quoting {

  /** Origins read "a.conf: 12", "a.conf: 3-9" or "merge of a.conf: 1,b.conf: 2". */
  private static final Pattern ORIGIN = Pattern.compile("^(?:merge of )?(.*?): ?(\\d+)");

  private Quoting() {}

  /** Nothing that holds keys of its own is spelt out, since one of them may be a password. */
  static String value(String key, ConfigValue value) {
    if (value.unwrapped() instanceof Map) {
      return "a block";
    }
    if (value.unwrapped() instanceof List<?> list
        && list.stream().anyMatch(item -> item instanceof Map || item instanceof List)) {
      return "a list";
    }
    return Redaction.isConfidential(key) ? "(hidden)" : value.render(ConfigRenderOptions.concise());
  }

  static String place(ConfigOrigin origin) {
    Matcher place = ORIGIN.matcher(origin.description());
    return place.find() ? place.group(1) + ":" + place.group(2) : origin.description();
  }
}
