package dev.sinkpool.spark;

import static java.util.stream.Collectors.joining;

import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Generates values of Spark's types, as SQL. About half are at an edge of their type. */
record AnyValue(Random random) {
  static final List<String> TYPES =
      List.of(
          "boolean",
          "tinyint",
          "smallint",
          "int",
          "bigint",
          "float",
          "double",
          "decimal(10,3)",
          "decimal(38,18)",
          "string",
          "binary",
          "date",
          "timestamp",
          "timestamp_ntz",
          "array<int>",
          "array<string>",
          "array<timestamp>");

  <E> E among(List<E> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String edgeOr(Object usual, String... edges) {
    return random.nextBoolean() ? usual.toString() : among(List.of(edges));
  }

  String of(String type) {
    if (random.nextInt(20) == 0) {
      return "cast(null as " + type + ")";
    }
    if (type.startsWith("array")) {
      String element = type.substring(6, type.length() - 1);
      return Stream.generate(() -> of(element))
          .limit(random.nextInt(4))
          .collect(joining(", ", "cast(array(", ") as " + type + ")"));
    }
    return "cast('" + textOf(type).replace("\\", "\\\\").replace("'", "\\'") + "' as " + type + ")";
  }

  private String textOf(String type) {
    return switch (type) {
      case "boolean" -> "" + random.nextBoolean();
      case "tinyint" -> edgeOr(random.nextInt(100), "0", "1", "-128", "127");
      case "smallint" -> edgeOr(random.nextInt(3000), "0", "1", "-32768", "32767");
      case "int" ->
          edgeOr(random.nextInt(100_000), "0", "1", "-1", "20240304", "-2147483648", "2147483647");
      case "bigint" ->
          edgeOr(
              random.nextLong() >> random.nextInt(64),
              "0",
              "1",
              "9007199254740993",
              "-9223372036854775808");
      case "float" ->
          edgeOr(
              random.nextFloat() * 1000,
              "0",
              "1",
              "0.1",
              "2.5",
              "-0.0",
              "16777216",
              "3.4028235e38",
              "NaN",
              "Infinity");
      case "double" ->
          edgeOr(
              random.nextGaussian() * 1000,
              "0",
              "1",
              "0.1",
              "2.5",
              "1.005",
              "-0.0",
              "1e-300",
              "1e18",
              "NaN",
              "-Infinity");
      case "decimal(10,3)" ->
          edgeOr(BigDecimal.valueOf(random.nextInt(), 3), "0", "1", "2.5", "-0.005", "9999999.999");
      case "decimal(38,18)" ->
          edgeOr(
              BigDecimal.valueOf(random.nextLong(), 15),
              "0",
              "1",
              "1e-18",
              "99999999999999999999.5");
      case "string" ->
          among(
              List.of(
                  "",
                  "a",
                  "tea",
                  "test",
                  "abc  ",
                  "S ",
                  " 7 ",
                  "1",
                  "0012",
                  "2.5",
                  "1e2",
                  "true",
                  "NULL",
                  "é\t\\N 😭",
                  "it's \"so\", {a}",
                  "2024-03-04",
                  "2024-03-04 10:15:30",
                  "13:31:24",
                  "{\"a\": [1]}",
                  "123e4567-e89b-12d3-a456-426614174000"));
      case "binary" -> among(List.of("", "a", "12", "é\0\\\n", "0123456789abcdef"));
      case "date" ->
          edgeOr(
              LocalDate.ofEpochDay(random.nextInt(25_000)),
              "0001-01-01",
              "1500-02-28",
              "1899-12-31",
              "1970-01-01",
              "9999-12-31");
      default ->
          edgeOr(
              LocalDateTime.ofEpochSecond(
                  random.nextInt(2_000_000_000),
                  among(List.of(0, 1_000 * random.nextInt(1_000_000))),
                  ZoneOffset.UTC),
              "0001-01-01 00:00",
              "1500-02-28 12:00",
              "1890-06-01 12:00",
              "1970-01-01 13:31:24",
              "2024-03-04 00:00",
              "2024-03-10 02:30",
              "2024-03-31 02:30",
              "2024-10-27 02:30",
              "2024-11-03 01:30",
              "2024-12-31 23:59:59.999999",
              "9999-12-31 23:59:59");
    };
  }
}
