/**
 * Sinks, and leases on their pooled connections. Depends on the SPI, commons-pool2 and Micrometer;
 * knows nothing of Spark or of any transport.
 */
@NullMarked
package dev.sinkpool.pool;

import org.jspecify.annotations.NullMarked;
