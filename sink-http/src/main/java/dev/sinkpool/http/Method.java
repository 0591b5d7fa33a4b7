package dev.sinkpool.http;

/** The methods that write. */
enum Method {
  POST,
  PUT,
  PATCH,
  DELETE;

  /** Whether a second request leaves what the first has left, by RFC 9110, section 9.2.2. */
  boolean isIdempotent() {
    return this == PUT || this == DELETE;
  }
}
