package dev.sinkpool.jdbc;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.jdbc.internal.connection.JdbcFactory;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.mapping.EpochUnit;
import dev.sinkpool.jdbc.internal.mapping.FieldBinder;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.session.Server;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Reads the keys of docs/jdbc.md into a builder. */
final class JdbcKeys {
  private static final Map<String, Consumer<Jdbc.Builder<?>>> ROUNDINGS =
      Map.of(
          "exact", Jdbc.Builder::exact,
          "refuse", builder -> builder.rounding(RoundingMode.UNNECESSARY),
          "half-up", builder -> builder.rounding(RoundingMode.HALF_UP),
          "half-even", builder -> builder.rounding(RoundingMode.HALF_EVEN));

  private JdbcKeys() {}

  static <T> Jdbc.Builder<T> read(
      ConfigBlock block, Jdbc.Builder<T> builder, SerializableFunction<T, Fields> toFields) {
    SparkOptions spark = block.isOptions() ? SparkOptions.read(block, builder) : null;
    Mode mode = readOptional(block, builder);
    block.require("url").text("url", builder::url);
    if (mode == Mode.STATEMENT) {
      block
          .require("parameters")
          .texts(
              "parameters",
              names -> builder.statement(block.text("sql"), new FieldBinder<>(toFields, names)));
    } else if (block.keys().contains("sql")) {
      throw block.invalid("sql", "it needs mode = statement");
    } else {
      block.require("table").text("table", table -> builder.into(table, toFields));
    }
    if (mode == Mode.UPSERT_IF_NEWER) {
      block.require("version");
    }
    if (spark != null) {
      builder.asInSpark(spark);
    }
    Server server = ((JdbcFactory<T>) block.checked(builder::build)).server();
    if (spark != null) {
      block.remainder(
          (name, value) -> {
            ForeignOptions.refuse(name, value);
            builder.property(propertyFor(name, server.listedProperties()), value);
          });
    }
    return builder;
  }

  /** The driver's own spelling of an option that is not Sinkpool's. */
  private static String propertyFor(String option, List<String> listed) {
    if (listed.isEmpty()) {
      LogOnce.warn(
          "the option "
              + option
              + " is not one of Sinkpool's, so it is passed to the JDBC driver, which does not list its properties");
      return option;
    }
    return listed.stream()
        .filter(option::equalsIgnoreCase)
        .findFirst()
        .orElseThrow(
            () ->
                new InvalidSettingException(
                    "the option "
                        + option
                        + " is not one of Sinkpool's, and the JDBC driver does not list it either; leave it out, or name it properties."
                        + option
                        + " to pass it to the driver all the same"));
  }

  /** Returns the mode. */
  static Mode readOptional(ConfigBlock block, Jdbc.Builder<?> builder) {
    block.text("user", builder::user);
    block.secret("password", builder::password);
    block.properties("properties", builder::property);
    Mode mode = block.optional().choice("mode", Mode.class).orElse(Mode.INSERT);
    if (mode == Mode.SYNC && !block.isOptions()) {
      throw block.invalid(
          "mode", "a sync takes a whole snapshot, so only the data source has it; use upsert");
    }
    List<String> key = new ArrayList<>();

    block.texts("key", key::addAll);
    builder.keyed(mode, key.toArray(String[]::new));
    block.text("version", builder::ifNewer);
    block.texts("counters", names -> builder.counters(names.toArray(String[]::new)));
    block.texts("insert-only", names -> builder.insertOnly(names.toArray(String[]::new)));
    if (block.has("delete-when")) {
      ConfigBlock marker = block.block("delete-when");
      builder.deleteWhen(marker.text("field"));
      marker.text("equals", value -> builder.deleteWhen(marker.text("field"), value));
    }
    block.flag("bulk", builder::bulk);
    block.flag("create-table", builder::createTable);
    block.text("ledger-schema", builder::ledgerSchema);
    block.duration("connect-timeout", builder::connectTimeout);
    block.duration("write-timeout", builder::writeTimeout);
    block.duration("lock-timeout", builder::lockTimeout);
    readMapping(block, builder);
    return mode;
  }

  private static void readMapping(ConfigBlock block, Jdbc.Builder<?> builder) {
    block.texts("ignore-fields", names -> builder.ignoring(names.toArray(String[]::new)));
    block.choice("unknown-fields", UnknownFields.class, builder::unknownFields);
    block.choice("rounding", ROUNDINGS, choice -> choice.accept(builder));
    block.flag("decode-base64", builder::decodeBase64);
    block.choice("epoch-unit", EpochUnit.class, builder::epochUnit);
    block.flag("parse-json-strings", builder::parseJsonStrings);
    block.text(
        "time-zone",
        id -> {
          try {
            builder.timeZone(ZoneId.of(id).normalized());
          } catch (DateTimeException e) {
            throw block.invalid("time-zone", "it must be a zone such as UTC or Europe/Paris");
          }
        });
    ConfigBlock columns = block.block("columns");
    for (String name : columns.keys()) {
      ConfigBlock column = columns.block(name);
      column.text("from", path -> builder.columnFrom(name, path));
      column.text("pattern", pattern -> builder.columnPattern(name, pattern));
      column.choice(
          "epoch-unit",
          EpochUnit.class,
          unit -> builder.column(name, rule -> rule.withEpochUnit(unit)));
    }
  }
}
