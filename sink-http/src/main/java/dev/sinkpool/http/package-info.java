/**
 * Posts records as JSON. It is the model of a transport without transactions: start at {@code
 * HttpConnection}. Depends on the SPI, Typesafe Config, the JDK's HTTP client and Jackson.
 */
@NullMarked
package dev.sinkpool.http;

import org.jspecify.annotations.NullMarked;
