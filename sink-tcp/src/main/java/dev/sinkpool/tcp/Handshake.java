package dev.sinkpool.tcp;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.support.Text;
import java.io.EOFException;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.util.Optional;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;

/** Starts TLS on a socket, and says in plain words why a peer was refused. */
final class Handshake {
  private static final int VERDICT_MILLIS = 250;

  private Handshake() {}

  /** Throws {@link FatalException} for a refusal, and {@link IOException} for a broken link. */
  static Socket over(Socket raw, Endpoint endpoint, Tls tls) throws IOException {
    var socket =
        (SSLSocket)
            tls.context()
                .getSocketFactory()
                .createSocket(raw, endpoint.host(), endpoint.port(), true);
    if (tls.verifiesHostName()) {
      SSLParameters parameters = socket.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      socket.setSSLParameters(parameters);
    }
    try {
      socket.startHandshake();
      awaitVerdict(socket);
      return socket;
    } catch (SSLException e) {
      throw new FatalException(
          "TLS with " + endpoint + " failed: " + refusal(e, endpoint).orElseThrow(() -> e), e);
    }
  }

  /**
   * Under TLS 1.3 the client is done before the server has judged its certificate. Records sent in
   * between would vanish, so the server gets a moment to object.
   */
  private static void awaitVerdict(SSLSocket socket) throws IOException {
    if (!socket.getSession().getProtocol().equals("TLSv1.3")) {
      return;
    }
    socket.setSoTimeout(VERDICT_MILLIS);
    try {
      if (socket.getInputStream().read() < 0) {
        throw new EOFException(
            "the peer closed after the TLS handshake; does it want a client certificate?");
      }
    } catch (SocketTimeoutException noObjection) {
      // Silence is consent.
    }
    socket.setSoTimeout(0);
  }

  private static Optional<String> refusal(SSLException failure, Endpoint endpoint) {
    String reason = Text.reason(failure);
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof CertificateExpiredException
          || cause instanceof CertificateNotYetValidException) {
        return Optional.of(
            "its certificate has expired or is not valid yet (" + Text.reason(cause) + ")");
      }
    }
    if (reason.matches("No (subject alternative|name matching).*")) {
      return Optional.of(
          "its certificate is not for the host name " + endpoint.host() + " (" + reason + ")");
    }
    if (reason.startsWith("PKIX path") || reason.contains("trustAnchors")) {
      return Optional.of(
          "its certificate is signed by an unknown CA; name that CA in tls.ca or tls.trust-store");
    }
    if (reason.matches(".*Received fatal alert: (\\w*certificate\\w*|unknown_ca).*")) {
      return Optional.of(
          "it did not accept this client's certificate, or wants one (" + reason + ")");
    }
    if (reason.matches(".*(Unsupported or unrecognized SSL|plaintext connection).*")) {
      return Optional.of("it does not speak TLS");
    }
    boolean disagreement =
        failure.getCause() instanceof CertificateException
            || reason.matches(".*Received fatal alert: (handshake_failure|protocol_version).*");
    return disagreement ? Optional.of(reason) : Optional.empty();
  }
}
