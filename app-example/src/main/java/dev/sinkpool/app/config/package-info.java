/**
 * The pipeline file, and the settings that belong to the application itself. Depends on Typesafe
 * Config and Guice.
 */
@NullMarked
package dev.sinkpool.app.config;

import org.jspecify.annotations.NullMarked;
