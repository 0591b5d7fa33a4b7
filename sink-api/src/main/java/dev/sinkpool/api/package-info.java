/**
 * The SPI. A transport is a {@link dev.sinkpool.api.ConnectionFactory} that opens {@link
 * dev.sinkpool.api.Connection}s. A {@link dev.sinkpool.api.Ledger} adds exactly-once, and a {@link
 * dev.sinkpool.api.Committer} adds overwrites. With {@code config} and {@code support}, this
 * package is one unit, which depends on the JDK and, for settings, on Typesafe Config.
 */
@NullMarked
package dev.sinkpool.api;

import org.jspecify.annotations.NullMarked;
