/** MySQL and MariaDB, with either driver: LOAD DATA from memory, and multi-row statements. */
@NullMarked
package dev.sinkpool.jdbc.internal.mysql;

import org.jspecify.annotations.NullMarked;
