package dev.sinkpool.http;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import java.time.Duration;

/** The settings of an HTTP sink, as they travel. */
record HttpFactory(
    Url url, Method method, Headers headers, Format format, boolean gzip, Duration timeout)
    implements ConnectionFactory<Fields> {
  @Override
  public Connection<Fields> open() {
    return new HttpConnection(this);
  }

  @Override
  public boolean dependsOnOrder() {
    return format.dependsOnOrder();
  }

  @Override
  public int defaultFlushRecords() {
    return format.defaultFlushRecords();
  }

  @Override
  public String toString() {
    return url.toString();
  }

  @Override
  public String label() {
    return toString();
  }
}
