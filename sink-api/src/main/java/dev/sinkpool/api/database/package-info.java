/**
 * Further abilities of a transport to a database: sessions that sinks share, tables that can be
 * created, and transactions that can be asked after. JDBC has them all, and no transport needs any.
 * They may change in any release. Depends on the SPI alone.
 */
@NullMarked
package dev.sinkpool.api.database;

import org.jspecify.annotations.NullMarked;
