/**
 * The JDBC transport; start at {@link dev.sinkpool.jdbc.Jdbc}. Depends on the SPI. You supply the
 * driver.
 */
@NullMarked
package dev.sinkpool.jdbc;

import org.jspecify.annotations.NullMarked;
