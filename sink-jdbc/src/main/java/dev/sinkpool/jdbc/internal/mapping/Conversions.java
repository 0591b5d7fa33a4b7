package dev.sinkpool.jdbc.internal.mapping;

import java.io.Serializable;
import java.math.RoundingMode;
import java.time.ZoneId;

/**
 * The user's choices in converting values.
 *
 * @param rounding of decimal places; {@code UNNECESSARY} refuses
 */
public record Conversions(
    ZoneId zone, boolean parseJsonStrings, RoundingMode rounding, EpochUnit epochUnit)
    implements Serializable {}
