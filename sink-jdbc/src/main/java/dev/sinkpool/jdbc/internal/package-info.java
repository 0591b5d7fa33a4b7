/**
 * Connections, transactions and the ledger. Like every package below it, it may change in any
 * release.
 */
@NullMarked
package dev.sinkpool.jdbc.internal;

import org.jspecify.annotations.NullMarked;
