package dev.sinkpool.jdbc.internal;

import java.io.Serializable;
import java.util.Map;

/**
 * Whether and how a table is created.
 *
 * @param columnTypes SQL types by field, in place of the dialect's own
 * @param options the user's SQL to follow the list of columns, or empty
 */
public record Creation(boolean isOn, Map<String, String> columnTypes, String options)
    implements Serializable {}
