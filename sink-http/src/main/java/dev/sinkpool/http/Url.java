package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Values;
import java.io.Serializable;
import java.math.BigDecimal;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A URL in which each {@code {field}} stands for a value of the record.
 *
 * @param sample the URL with a letter for each field
 */
record Url(String template, URI sample) implements Serializable {
  private static final Pattern FIELD = Pattern.compile("\\{([^{}]+)}");

  /** What may come before a field: the host and some of the path, or the name of a parameter. */
  private static final Pattern BEFORE_A_FIELD =
      Pattern.compile("\\w+://[^/?#]+(/[^?#]*|[^?#]*\\?([^#]*&)?[^#&=]+=[^#&]*)");

  private static final String SHAPE =
      "it must look like https://host:port/path, with spaces and other special characters written as in %20";

  static Url from(ConfigBlock settings, String key) {
    String template = settings.text(key).strip();
    for (MatchResult field : FIELD.matcher(template).results().toList()) {
      if (!BEFORE_A_FIELD.matcher(template).region(0, field.start()).matches()) {
        throw settings.invalid(
            key, "a {field} can stand only in the path, or for the value of a parameter");
      }
    }
    URI sample;
    try {
      sample = new URI(FIELD.matcher(template).replaceAll("x"));
    } catch (URISyntaxException e) {
      throw settings.invalid(key, SHAPE);
    }
    String authority = String.valueOf(sample.getRawAuthority());
    if (authority.contains("@")) {
      throw settings.invalid(key, "it must hold no login; give that as user and password");
    }
    if (authority.contains("_")) {
      throw settings.invalid(
          key,
          "Java's HTTP client takes no host name with an underscore; use the host's address, or give it another name");
    }
    if (sample.getHost() == null || !String.valueOf(sample.getScheme()).matches("(?i)https?")) {
      throw settings.invalid(key, SHAPE);
    }
    return new Url(template, sample);
  }

  boolean hasFields() {
    return template.contains("{");
  }

  /** Each value is encoded, so that it stays within its segment or parameter. */
  String of(Fields record) {
    if (Names.isBareKey(record) && FIELD.matcher(template).results().count() > 1) {
      throw new BadRecordException("it is a bare key, and its URL has several fields");
    }
    return FIELD.matcher(template).replaceAll(field -> encoded(field.group(1), record));
  }

  private static String encoded(String field, Fields record) {
    String value = Names.of(record, field, "its URL");
    if (Values.plain(record.get(field)) instanceof Number number
        && (number instanceof Double || number instanceof Float)) {
      value = digitsOf(number, field);
    }
    if (value.equals(".") || value.equals("..")) {
      throw new BadRecordException(
          "its " + field + " is " + value + ", which would lead to another URL");
    }
    return URLEncoder.encode(value, UTF_8).replace("+", "%20").replace("*", "%2A");
  }

  /** Whole numbers often come as doubles, as from pandas, and 7.0 would name another resource. */
  private static String digitsOf(Number floating, String field) {
    double step =
        floating instanceof Float
            ? Math.ulp(floating.floatValue())
            : Math.ulp(floating.doubleValue());
    if (Double.isNaN(step) || step > 1) {
      throw new BadRecordException(
          "its " + field + " is " + floating + ", which is no exact number");
    }
    return new BigDecimal(floating.toString()).stripTrailingZeros().toPlainString();
  }

  /**
   * Hides secrets in what this server has answered, which may quote them as they are or as JSON:
   * the given ones, and the parts of the URL that could be one. Plain words and short parts are
   * taken for none.
   */
  String mask(String answer, Stream<String> secrets) {
    Stream<String> ofUrl =
        Stream.of(sample.getRawPath(), sample.getPath(), sample.getRawQuery(), sample.getQuery())
            .filter(Objects::nonNull)
            .flatMap(part -> Stream.of(part.split("/|(^|&)[^=&]*=")))
            .filter(part -> part.length() >= 8 && !part.matches("[a-z_-]*"));
    List<String> spellings =
        Stream.concat(secrets, ofUrl)
            .flatMap(
                secret -> {
                  String inJson = secret.replaceAll("[\"\\\\]", "\\\\$0");
                  return Stream.of(
                      secret, inJson, inJson.replace("/", "\\/"), inJson.replace("+", "\\u002B"));
                })
            .toList();
    return Redaction.of(FIELD.matcher(template).replaceAll(""), Map.of())
        .mask(new Redaction(spellings).mask(answer));
  }

  /** The server alone, since a path or a query can hold a token. */
  @Override
  public String toString() {
    return sample.getScheme() + "://" + sample.getAuthority();
  }
}
