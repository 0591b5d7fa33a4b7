/**
 * The demo: the real pipeline, between generated files and embedded servers. It runs through
 * bin/sinkpool alone, since the application's jar has no servers.
 */
@NullMarked
package dev.sinkpool.app.demo;

import org.jspecify.annotations.NullMarked;
