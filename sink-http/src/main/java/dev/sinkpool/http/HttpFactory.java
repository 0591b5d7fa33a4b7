package dev.sinkpool.http;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import java.net.URI;
import java.time.Duration;

/** The settings of an HTTP sink, as they travel. */
record HttpFactory(URI url, Headers headers, Format format, boolean gzip, Duration timeout)
    implements ConnectionFactory<Fields> {
  @Override
  public Connection<Fields> open() {
    return new HttpConnection(this);
  }

  @Override
  public boolean dependsOnOrder() {
    return format instanceof Bulk bulk && bulk.idField() != null;
  }

  /** The server alone, since a path or a query can hold a token. */
  @Override
  public String toString() {
    return url.getScheme() + "://" + url.getAuthority();
  }

  @Override
  public String label() {
    return toString();
  }
}
