/**
 * Sends records as JSON. It is the model of a transport without transactions: start at {@code
 * HttpConnection}. A {@code Format} makes bodies and reads answers, and {@code Endpoint} makes the
 * requests. Depends on the SPI, Typesafe Config, the JDK's HTTP client and Jackson.
 */
@NullMarked
package dev.sinkpool.http;

import org.jspecify.annotations.NullMarked;
