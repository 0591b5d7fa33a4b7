/**
 * The example application: a command line, and the Guice modules that make a pipeline of a file.
 * The only module that knows Guice.
 */
@NullMarked
package dev.sinkpool.app;

import org.jspecify.annotations.NullMarked;
