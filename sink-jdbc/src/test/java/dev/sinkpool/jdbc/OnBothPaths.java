package dev.sinkpool.jdbc;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs a test with {@code bulk} on, and with it off. */
@Retention(RetentionPolicy.RUNTIME)
@ParameterizedTest(name = "bulk = {0}")
@ValueSource(booleans = {true, false})
@interface OnBothPaths {}
