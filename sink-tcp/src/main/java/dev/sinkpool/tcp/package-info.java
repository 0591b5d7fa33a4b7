/** Framed records over TCP, TLS and RELP. Depends on the SPI and Typesafe Config. */
@NullMarked
package dev.sinkpool.tcp;

import org.jspecify.annotations.NullMarked;
