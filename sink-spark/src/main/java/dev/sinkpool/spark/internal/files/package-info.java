/** Files that appear whole or not at all. Depends on the SPI and Hadoop. */
@NullMarked
package dev.sinkpool.spark.internal.files;

import org.jspecify.annotations.NullMarked;
