# These rules work for scrape intervals from 5 seconds to a minute.
#
# A gateway keeps the last values of an application that has ended, except for its passing gauges.
# So "and sinkpool_pool_waiters" means that the application still runs.
groups:
  - name: sinkpool
    rules:
      # A driver that is killed cannot report its failure, but its pushes stop.
      - alert: SinkpoolLoadFailed
        expr: |
          max by (instance, sink, target) (
            sinkpool_load_outcome{outcome="failed"}
            or sinkpool_load_running == 1 and on (instance, sink, target) time() - push_time_seconds > 180
          )
        labels: {severity: critical}
        annotations:
          summary: "The last load of {{ $labels.target }} by {{ $labels.instance }} has failed, or its driver has gone silent."
          action: "Read the end of the job's log, remove the cause, and run it again. If the target was misspelt, delete its group from the gateway."

      - alert: SinkpoolLoadOverdue
        expr: time() - sinkpool_load_success_timestamp_seconds > (sinkpool_load_overdue_after_seconds > 0)
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has not loaded {{ $labels.target }} for {{ $value | humanizeDuration }}."
          action: "See why the job has not run. If it runs more rarely, raise overdue-after; if it is retired, delete its groups from the gateway."

      - alert: SinkpoolQueryFailed
        expr: sinkpool_query_failed == 1
        labels: {severity: critical}
        annotations:
          summary: "The query {{ $labels.query }} of {{ $labels.instance }} has died."
          action: "Read the error in the driver's log, remove the cause, and start the query again; it resumes where it stopped."

      # A sink that is only idle does not retry, so it does not fire. Where a minute holds just one
      # scrape, irate takes the last two.
      - alert: SinkpoolSinkStalled
        expr: |
          sum by (instance, sink) (rate(sinkpool_retries_total[1m]) or irate(sinkpool_retries_total[3m])) > 0
          and on (instance, sink) sinkpool_pool_waiters
          unless sum by (instance, sink) (
            (rate(sinkpool_records_written_total[1m]) or irate(sinkpool_records_written_total[3m]))
            and sinkpool_records_written_total
          ) > 0
          unless on (instance, sink) delta(sinkpool_load_rows{kind="staged"}[150s]) > 0
        for: 90s
        labels: {severity: critical}
        annotations:
          summary: "Sink {{ $labels.sink }} retries and commits nothing."
          action: "Read the reason in the driver's log, and restore the target or free its locks before retry.give-up-after ends the write."

      # The batches of a DStream queue up. A query has one at a time, so its batches grow instead.
      # Without an interval to compare with, an hour is too long.
      - alert: SinkpoolFallingBehind
        expr: |
          sinkpool_batch_scheduling_delay_seconds > 5 * sinkpool_batch_interval_seconds
          or sinkpool_query_batch_duration_seconds > 1.5 * sinkpool_query_batch_interval_seconds + 10
          or (sinkpool_query_batch_duration_seconds > 3600 unless sinkpool_query_batch_interval_seconds < Inf)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The batches of {{ $labels.instance }} {{ $labels.query }} take too long."
          action: "If flush latency is high, look at the target; else add cores or lengthen the interval."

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
          or increase(sinkpool_pool_borrow_timeouts_total[5m]) > 0 and sinkpool_pool_waiters
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Tasks wait for connections of sink {{ $labels.sink }} on executor {{ $labels.executor }}."
          action: "Raise pool.max-size to the executor's cores, and look for leak reports in its log."

      - alert: SinkpoolRejectsRising
        expr: |
          sum by (instance, sink) (rate(sinkpool_dead_letters_total[5m]))
          > 0.01 * sum by (instance, sink) (rate(sinkpool_records_written_total[5m]))
          and on (instance, sink) sinkpool_pool_waiters
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Sink {{ $labels.sink }} rejects more than one record for each hundred it writes."
          action: "Read the reasons in the dead letters; a producer or the table has probably changed."

      - alert: SinkpoolConnectionChurn
        expr: rate(sinkpool_pool_connections_opened_total[5m]) > 0.2 and sinkpool_pool_waiters
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Sink {{ $labels.sink }} keeps opening connections on executor {{ $labels.executor }}."
          action: "See why they close: if idle, raise pool.idle-timeout; if broken, look at the network and the server."

      # It is for a driver that had a stream when it was last heard of, since a batch job is meant to
      # end. A gateway also tells of an availableNow query that was cut short. There, a query that has
      # died keeps its own alert.
      - alert: SinkpoolDriverDown
        expr: |
          max by (instance) (
            up{job="sinkpool"} == 0 and on (instance) last_over_time(sinkpool_streams[7d]) > 0
            or (sinkpool_streams > 0 or sinkpool_query_failed == 0)
              and on (instance, sink, target) time() - push_time_seconds > 90
              unless on (instance, sink) sinkpool_query_failed == 1
          )
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The driver of {{ $labels.instance }} has gone, though its stream was not stopped."
          action: "Read the last lines of its log, remove the cause, and start it again; it resumes where it stopped."

      # Without the gateway, the alerts for the applications that push to it cannot fire.
      - alert: SinkpoolGatewayDown
        expr: up{job="pushgateway"} == 0 and max_over_time(up{job="pushgateway"}[7d]) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The Pushgateway at {{ $labels.instance }} does not answer."
          action: "Start it again. What the jobs have pushed meanwhile is lost, so look into their logs."
