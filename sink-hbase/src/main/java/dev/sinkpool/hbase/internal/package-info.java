/**
 * What the service loader must be able to reach. Depends on the package above it and the SPI. Not
 * API.
 */
@NullMarked
package dev.sinkpool.hbase.internal;

import org.jspecify.annotations.NullMarked;
