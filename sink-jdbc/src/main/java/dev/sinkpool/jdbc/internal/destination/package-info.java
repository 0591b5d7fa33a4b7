/**
 * Where a sink's records go: its settings, and finding, creating and describing its table. Depends
 * on the layers up to {@code session}.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.destination;

import org.jspecify.annotations.NullMarked;
