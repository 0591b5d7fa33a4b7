/**
 * The meters of each sink, and the registries that show them. Depends on the SPI and Micrometer.
 */
@NullMarked
package dev.sinkpool.pool.meters;

import org.jspecify.annotations.NullMarked;
