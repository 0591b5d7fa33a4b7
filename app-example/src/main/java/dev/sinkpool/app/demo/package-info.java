// needs: pipeline jdbc|tcp
/**
 * The demo: the real pipeline, between generated files and embedded servers. It runs through
 * bin/sinkpool alone, since the application's jar has no servers. Of the application, it depends on
 * the pipeline's Guice modules.
 */
@NullMarked
package dev.sinkpool.app.demo;

import org.jspecify.annotations.NullMarked;
