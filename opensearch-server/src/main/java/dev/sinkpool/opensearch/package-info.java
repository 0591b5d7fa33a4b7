/** The main class of an OpenSearch node. Depends on OpenSearch alone. */
@NullMarked
package dev.sinkpool.opensearch;

import org.jspecify.annotations.NullMarked;
