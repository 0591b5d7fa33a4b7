package dev.sinkpool.servers;

import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.TestTag;
import org.junit.platform.launcher.PostDiscoveryFilter;

/** Applies the {@link Sample} to the tests of each module that has this one on its class path. */
public final class SampledTests implements PostDiscoveryFilter {
  /** JUnit finds it as a service. */
  public SampledTests() {}

  @Override
  public FilterResult apply(TestDescriptor test) {
    return FilterResult.includedIf(
        test.getTags().contains(TestTag.create(Sample.ALWAYS))
            || Sample.has(test.getUniqueId().toString()));
  }
}
