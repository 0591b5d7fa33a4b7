/** Puts and deletes for HBase. Depends on the SPI and the shaded HBase client. */
@NullMarked
package dev.sinkpool.hbase;

import org.jspecify.annotations.NullMarked;
