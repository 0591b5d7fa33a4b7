/** Puts and deletes for HBase. Depends on the SPI, Typesafe Config and the shaded HBase client. */
@NullMarked
package dev.sinkpool.hbase;

import org.jspecify.annotations.NullMarked;
