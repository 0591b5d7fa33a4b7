groups:
  - name: sinkpool
    rules:
      # A sink that is only idle does not retry, so it does not fire.
      - alert: SinkpoolSinkStalled
        expr: |
          sum by (instance, sink) (increase(sinkpool_retries_total[1m])) > 0
          unless sum by (instance, sink) (increase(sinkpool_records_written_total[1m])) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Sink {{ $labels.sink }} retries and commits nothing."
          action: "Read the reason in the driver's log, and restore the target before retry.give-up-after ends the stream."

      - alert: SinkpoolFallingBehind
        expr: sinkpool_batch_scheduling_delay_seconds > 5 * sinkpool_batch_interval_seconds
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Batches wait more than five intervals before they start."
          action: "If flush latency is high, look at the target; else add cores or lengthen the batch interval."

      # A backlog that shrinks, or that empties now and then, is being worked off.
      - alert: SinkpoolBacklogGrowing
        expr: |
          (min_over_time(sinkpool_backlog_bytes[5m]) > 0 and delta(sinkpool_backlog_bytes[5m]) > 0)
          or (min_over_time(sinkpool_backlog_offsets[5m]) > 0 and delta(sinkpool_backlog_offsets[5m]) > 0)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "More and more records wait for sink {{ $labels.sink }}."
          action: "If flush latency is high, look at the target; else add cores or raise the limit on a batch's size."

      - alert: SinkpoolPoolExhausted
        expr: |
          sinkpool_pool_waiters > 0
          or increase(sinkpool_pool_borrow_timeouts_total[5m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Tasks wait for connections of sink {{ $labels.sink }} on executor {{ $labels.executor }}."
          action: "Raise pool.max-size to the executor's cores, and look for leak reports in its log."

      - alert: SinkpoolRejectsRising
        expr: |
          sum by (instance, sink) (rate(sinkpool_dead_letters_total[5m]))
          > 0.01 * sum by (instance, sink) (rate(sinkpool_records_written_total[5m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Sink {{ $labels.sink }} rejects more than one record for each hundred it writes."
          action: "Read the reasons in the dead letters; a producer or the table has probably changed."

      - alert: SinkpoolConnectionChurn
        expr: rate(sinkpool_pool_connections_opened_total[5m]) > 0.2
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Sink {{ $labels.sink }} keeps opening connections on executor {{ $labels.executor }}."
          action: "See why they close: if idle, raise pool.idle-timeout; if broken, look at the network and the server."

      # A stream that has given up exits, and takes the other series with it.
      - alert: SinkpoolDriverDown
        expr: up{job="sinkpool"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The driver at {{ $labels.instance }} does not answer."
          action: "Read the last lines of its log, remove the cause, and start it again; it resumes where it stopped."
