/**
 * The SPI. A transport is a {@link dev.sinkpool.api.ConnectionFactory} that opens {@link
 * dev.sinkpool.api.Connection}s. Depends on the JDK alone.
 */
@NullMarked
package dev.sinkpool.api;

import org.jspecify.annotations.NullMarked;
