package dev.sinkpool.jdbc.internal.mapping;

import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How the user wants records written, by name: nothing here has met a table yet. */
public record Rules(
    Mode mode,
    List<String> key,
    @Nullable String version,
    @Nullable DeleteMarker deleteMarker,
    List<String> ignored,
    Conversions conversions)
    implements Serializable {}
