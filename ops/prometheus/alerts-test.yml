# promtool test rules alerts-test.yml. Each check lists all alerts that have fired up to its time, so
# the healthy applications of a case must never fire. The values are one a minute, and in the form
# VALUExCOUNT, so that .ci/check-alerts can run them at other scrape intervals too.
rule_files:
  - alerts.yml
evaluation_interval: 15s

tests:
  # A load fails, and the driver of another is killed. A third runs on, and a fourth has ended well.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_load_outcome{instance="failed", target="t", outcome="failed"}', values: _x2 1x30}
      - {series: 'sinkpool_load_running{instance="killed", target="t"}', values: 1x30}
      - {series: 'push_time_seconds{instance="killed", target="t"}', values: 0+60x2 120x30}
      - {series: 'sinkpool_load_running{instance="long", target="t"}', values: 1x30}
      - {series: 'push_time_seconds{instance="long", target="t"}', values: 0+60x30}
      - {series: 'sinkpool_load_running{instance="well", target="t"}', values: 0x30}
      - {series: 'sinkpool_load_outcome{instance="well", target="t", outcome="succeeded"}', values: 1x30}
      - {series: 'push_time_seconds{instance="well", target="t"}', values: 0x30}
    promql_expr_test:
      - eval_time: 1m
        expr: &fired group by (alertname, instance) (last_over_time(ALERTS{alertstate="firing"}[1h]))
        exp_samples: []
      - eval_time: 3m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolLoadFailed", instance="failed"}'}
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolLoadFailed", instance="failed"}'}
          - {value: 1, labels: '{alertname="SinkpoolLoadFailed", instance="killed"}'}

  # Three tables were loaded at the start. One is loaded again in time, and one is never overdue.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_load_success_timestamp_seconds{instance="late"}', values: 0x30}
      - {series: 'sinkpool_load_overdue_after_seconds{instance="late"}', values: 900x30}
      - {series: 'sinkpool_load_success_timestamp_seconds{instance="again"}', values: 0x9 600x20}
      - {series: 'sinkpool_load_overdue_after_seconds{instance="again"}', values: 900x30}
      - {series: 'sinkpool_load_success_timestamp_seconds{instance="once"}', values: 0x30}
      - {series: 'sinkpool_load_overdue_after_seconds{instance="once"}', values: 0x30}
    promql_expr_test:
      - eval_time: 14m
        expr: *fired
        exp_samples: []
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolLoadOverdue", instance="late"}'}

  # One query dies while its driver lives, and another takes its driver with it after a last push.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_query_failed{instance="lives"}', values: 0x1 1x30}
      - {series: 'sinkpool_query_failed{instance="healthy"}', values: 0x30}
      - {series: 'sinkpool_query_failed{instance="exited"}', values: 0x1 1x30}
      - {series: 'sinkpool_streams{instance="exited"}', values: 1x30}
      - {series: 'push_time_seconds{instance="exited"}', values: 0+60x1 60x30}
    promql_expr_test:
      - eval_time: 1m
        expr: *fired
        exp_samples: []
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolQueryFailed", instance="lives"}'}
          - {value: 1, labels: '{alertname="SinkpoolQueryFailed", instance="exited"}'}

  # One sink stalls after two minutes. Others get through, are idle, retry once, stage rows, or end.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_retries_total{instance="stalled"}', values: 0x1 0+6x30}
      - {series: 'sinkpool_records_written_total{instance="stalled"}', values: 0+9x1 18x30}
      - {series: 'sinkpool_pool_waiters{instance="stalled"}', values: 0x30}
      - {series: 'sinkpool_retries_total{instance="flaky"}', values: 0+6x30}
      - {series: 'sinkpool_records_written_total{instance="flaky"}', values: 0+9x30}
      - {series: 'sinkpool_pool_waiters{instance="flaky"}', values: 0x30}
      - {series: 'sinkpool_retries_total{instance="idle"}', values: 0x30}
      - {series: 'sinkpool_records_written_total{instance="idle"}', values: 500x30}
      - {series: 'sinkpool_pool_waiters{instance="idle"}', values: 0x30}
      - {series: 'sinkpool_retries_total{instance="once"}', values: 0x1 1x30}
      - {series: 'sinkpool_records_written_total{instance="once"}', values: 500x30}
      - {series: 'sinkpool_pool_waiters{instance="once"}', values: 0x30}
      - {series: 'sinkpool_retries_total{instance="staging"}', values: 0+6x30}
      - {series: 'sinkpool_records_written_total{instance="staging"}', values: 0x30}
      - {series: 'sinkpool_pool_waiters{instance="staging"}', values: 0x30}
      - {series: 'sinkpool_retries_total{instance="ended"}', values: 0x1 3x0 stale}
      - {series: 'sinkpool_records_written_total{instance="ended"}', values: 0x2 stale}
      - {series: 'sinkpool_pool_waiters{instance="ended"}', values: 0x2 stale}
      - {series: 'sinkpool_load_rows{instance="staging", kind="staged"}', values: 0+9000x30}
    promql_expr_test:
      - eval_time: 3m
        expr: *fired
        exp_samples: []
      - eval_time: 5m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolSinkStalled", instance="stalled"}'}
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolSinkStalled", instance="stalled"}'}

  # The same delay is fine for a longer interval, and so are batches that are short, or a query that has ended.
  # One query without an interval hangs.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_batch_scheduling_delay_seconds{instance="dstream"}', values: 20x30}
      - {series: 'sinkpool_batch_interval_seconds{instance="dstream"}', values: 1x30}
      - {series: 'sinkpool_batch_scheduling_delay_seconds{instance="hourly"}', values: 20x30}
      - {series: 'sinkpool_batch_interval_seconds{instance="hourly"}', values: 3600x30}
      - {series: 'sinkpool_query_batch_duration_seconds{instance="query"}', values: 54x30}
      - {series: 'sinkpool_query_batch_interval_seconds{instance="query"}', values: 2x30}
      - {series: 'sinkpool_query_batch_duration_seconds{instance="minutely"}', values: 54x30}
      - {series: 'sinkpool_query_batch_interval_seconds{instance="minutely"}', values: 60x30}
      - {series: 'sinkpool_query_batch_duration_seconds{instance="hangs"}', values: 3660+60x30}
      - {series: 'sinkpool_query_batch_duration_seconds{instance="daily"}', values: 3660+60x30}
      - {series: 'sinkpool_query_batch_interval_seconds{instance="daily"}', values: 86400x30}
      - {series: 'sinkpool_query_batch_duration_seconds{instance="short"}', values: 3x30}
      - {series: 'sinkpool_query_batch_interval_seconds{instance="short"}', values: 1x30}
      - {series: 'sinkpool_query_batch_duration_seconds{instance="stopped"}', values: 54x4 stale}
      - {series: 'sinkpool_query_batch_interval_seconds{instance="stopped"}', values: 2x4 stale}
    promql_expr_test:
      - eval_time: 9m
        expr: *fired
        exp_samples: []
      - eval_time: 12m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolFallingBehind", instance="dstream"}'}
          - {value: 1, labels: '{alertname="SinkpoolFallingBehind", instance="query"}'}
          - {value: 1, labels: '{alertname="SinkpoolFallingBehind", instance="hangs"}'}

  # Two backlogs grow, and a larger one is being worked off.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_backlog_bytes{instance="files"}', values: 10+60x30}
      - {series: 'sinkpool_backlog_offsets{instance="kafka"}', values: 10+60x30}
      - {series: 'sinkpool_backlog_bytes{instance="shrinks"}', values: 9000-60x30}
    promql_expr_test:
      - eval_time: 9m
        expr: *fired
        exp_samples: []
      - eval_time: 13m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolBacklogGrowing", instance="files"}'}
          - {value: 1, labels: '{alertname="SinkpoolBacklogGrowing", instance="kafka"}'}

  # A short wait is no exhaustion, nor are the timeouts of a job that has ended.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_pool_waiters{instance="waits"}', values: 3x30}
      - {series: 'sinkpool_pool_waiters{instance="briefly"}', values: 0x4 1x1 0x30}
      - {series: 'sinkpool_pool_waiters{instance="times-out"}', values: 0x30}
      - {series: 'sinkpool_pool_borrow_timeouts_total{instance="times-out"}', values: 0+1x30}
      - {series: 'sinkpool_pool_waiters{instance="ended"}', values: 0x3 stale}
      - {series: 'sinkpool_pool_borrow_timeouts_total{instance="ended"}', values: 0+1x3 4x30}
    promql_expr_test:
      - eval_time: 4m
        expr: *fired
        exp_samples: []
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolPoolExhausted", instance="waits"}'}
          - {value: 1, labels: '{alertname="SinkpoolPoolExhausted", instance="times-out"}'}

  # The same number of rejects is fine among more records, and no matter once the job has ended.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_dead_letters_total{instance="few"}', values: 0+20x30}
      - {series: 'sinkpool_records_written_total{instance="few"}', values: 0+400x30}
      - {series: 'sinkpool_pool_waiters{instance="few"}', values: 0x30}
      - {series: 'sinkpool_dead_letters_total{instance="many"}', values: 0+20x30}
      - {series: 'sinkpool_records_written_total{instance="many"}', values: 0+40000x30}
      - {series: 'sinkpool_pool_waiters{instance="many"}', values: 0x30}
      - {series: 'sinkpool_dead_letters_total{instance="ended"}', values: 0+20x8 180x30}
      - {series: 'sinkpool_records_written_total{instance="ended"}', values: 0+400x8 3600x30}
      - {series: 'sinkpool_pool_waiters{instance="ended"}', values: 0x8 stale}
    promql_expr_test:
      - eval_time: 9m
        expr: *fired
        exp_samples: []
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolRejectsRising", instance="few"}'}

  # A connection for each batch, against a pool that filled once.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_pool_connections_opened_total{instance="churns"}', values: 0+60x30}
      - {series: 'sinkpool_pool_waiters{instance="churns"}', values: 0x30}
      - {series: 'sinkpool_pool_connections_opened_total{instance="filled"}', values: 0x0 8x30}
      - {series: 'sinkpool_pool_waiters{instance="filled"}', values: 0x30}
    promql_expr_test:
      - eval_time: 9m
        expr: *fired
        exp_samples: []
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolConnectionChurn", instance="churns"}'}

  # Drivers that are scraped go away: with a stream, after it was stopped, and with none. One stays.
  - interval: 60s
    input_series:
      - {series: 'up{instance="stream", job="sinkpool"}', values: 1x2 0x30}
      - {series: 'up{instance="stopped", job="sinkpool"}', values: 1x2 0x30}
      - {series: 'up{instance="batch", job="sinkpool"}', values: 1x2 0x30}
      - {series: 'up{instance="stays", job="sinkpool"}', values: 1x30}
      - {series: 'sinkpool_streams{instance="stream"}', values: 1x2 stale}
      - {series: 'sinkpool_streams{instance="stopped"}', values: 1x1 0x0 stale}
      - {series: 'sinkpool_streams{instance="stays"}', values: 1x30}
    promql_expr_test:
      - eval_time: 4m
        expr: *fired
        exp_samples: []
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolDriverDown", instance="stream"}'}

  # The same for drivers that push.
  - interval: 60s
    input_series:
      - {series: 'sinkpool_streams{instance="stream"}', values: 1x30}
      - {series: 'push_time_seconds{instance="stream"}', values: 0+60x2 120x30}
      - {series: 'sinkpool_streams{instance="stopped"}', values: 1x1 0x30}
      - {series: 'push_time_seconds{instance="stopped"}', values: 0+60x2 120x30}
      - {series: 'sinkpool_query_failed{instance="available-now"}', values: 0x30}
      - {series: 'push_time_seconds{instance="available-now"}', values: 0+60x2 120x30}
      - {series: 'sinkpool_streams{instance="stays"}', values: 1x30}
      - {series: 'push_time_seconds{instance="stays"}', values: 0+60x30}
    promql_expr_test:
      - eval_time: 4m
        expr: *fired
        exp_samples: []
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolDriverDown", instance="stream"}'}
          - {value: 1, labels: '{alertname="SinkpoolDriverDown", instance="available-now"}'}

  # One gateway goes away, and another was never there.
  - interval: 60s
    input_series:
      - {series: 'up{instance="gone", job="pushgateway"}', values: 1x2 0x30}
      - {series: 'up{instance="unused", job="pushgateway"}', values: 0x30}
    promql_expr_test:
      - eval_time: 7m
        expr: *fired
        exp_samples: []
      - eval_time: 20m
        expr: *fired
        exp_samples:
          - {value: 1, labels: '{alertname="SinkpoolGatewayDown", instance="gone"}'}
