// needs: pipeline
/**
 * The Guice modules that make a pipeline of a file. Depends on sink-pipeline and the modules under
 * it, and on no transport.
 */
@NullMarked
package dev.sinkpool.app.pipeline;

import org.jspecify.annotations.NullMarked;
