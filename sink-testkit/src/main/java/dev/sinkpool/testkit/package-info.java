/**
 * The contract suite for transports, an in-memory sink and a fault proxy. Depends on the SPI,
 * JUnit, AssertJ and Awaitility.
 */
@NullMarked
package dev.sinkpool.testkit;

import org.jspecify.annotations.NullMarked;
