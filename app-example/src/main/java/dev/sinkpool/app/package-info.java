// needs: jdbc|pipeline
/**
 * The command line of the example application. It depends on the packages below it, which know
 * nothing of it.
 */
@NullMarked
package dev.sinkpool.app;

import org.jspecify.annotations.NullMarked;
