/**
 * Sinkpool beside its peers, through its public API and with default settings. docs/performance.md
 * has the method.
 */
@NullMarked
package dev.sinkpool.bench;

import org.jspecify.annotations.NullMarked;
