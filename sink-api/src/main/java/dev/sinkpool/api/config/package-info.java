/**
 * Reads settings from Typesafe Config, with errors that give the file, line, key and value. The
 * only package of the SPI that needs {@code com.typesafe:config}.
 */
@NullMarked
package dev.sinkpool.api.config;

import org.jspecify.annotations.NullMarked;
