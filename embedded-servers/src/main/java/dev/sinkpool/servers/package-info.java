/**
 * Real servers on loopback, started from Maven artifacts. For the demo, the tests and the
 * benchmarks; it depends on nothing of Sinkpool.
 */
@NullMarked
package dev.sinkpool.servers;

import org.jspecify.annotations.NullMarked;
