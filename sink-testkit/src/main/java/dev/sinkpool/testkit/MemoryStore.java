package dev.sinkpool.testkit;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/** What the copies and connections of one {@link MemorySink} share. */
final class MemoryStore<T> {
  record Entry(String scope, String key) {}

  final Map<Entry, String> ledger = new ConcurrentHashMap<>();

  /** By stage, and then by attempt. */
  final Map<String, Map<String, List<T>>> stages = new ConcurrentHashMap<>();

  final Semaphore ledgerLock = new Semaphore(1);
  final AtomicInteger opened = new AtomicInteger();
  final AtomicInteger open = new AtomicInteger();
  final AtomicInteger stops = new AtomicInteger();
  volatile boolean running = true;
  volatile Predicate<? super T> isBad = record -> false;
  volatile Runnable beforeCommit = () -> {};
  volatile Runnable afterCommit = () -> {};

  private final List<T> records = new ArrayList<>();

  synchronized List<T> records() {
    return List.copyOf(records);
  }

  synchronized void add(List<T> committed) {
    records.addAll(committed);
  }

  synchronized void replace(List<T> committed) {
    records.clear();
    records.addAll(committed);
  }

  void stop() {
    running = false;
    stops.incrementAndGet();
  }
}
