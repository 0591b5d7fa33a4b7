package dev.sinkpool.jdbc.internal.mapping;

import java.io.Serializable;
import java.time.ZoneId;

/** The user's choices in converting values. */
public record Conversions(ZoneId zone, boolean parseJsonStrings) implements Serializable {}
