package dev.sinkpool.jdbc.internal.session;

/**
 * All that one database does differently. It registers itself by a line in {@code
 * META-INF/services}, under this interface's name. One instance serves every session of the JVM, so
 * it must have no state.
 *
 * <p>A database with its own way to load tables also implements {@code LoadDialect.Provider}.
 */
public interface NativeDialect
    extends Vendor, ConnectionDialect, TransactionDialect, CatalogDialect, WriteDialect {}
