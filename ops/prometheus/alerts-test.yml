# promtool test rules alerts-test.yml. Each case has a healthy series too, which must not fire.
rule_files:
  - alerts.yml

tests:
  # One sink is stalled, one retries but gets through, and one is idle.
  - interval: 15s
    input_series:
      - series: sinkpool_retries_total{sink="bad", executor="driver"}
        values: 0+2x60
      - series: sinkpool_records_written_total{sink="bad", executor="1"}
        values: 500x60
      - series: sinkpool_retries_total{sink="flaky", executor="driver"}
        values: 0+2x60
      - series: sinkpool_records_written_total{sink="flaky", executor="1"}
        values: 0+9x60
      - series: sinkpool_retries_total{sink="idle", executor="driver"}
        values: 0x60
      - series: sinkpool_records_written_total{sink="idle", executor="1"}
        values: 500x60
    alert_rule_test:
      - {alertname: SinkpoolSinkStalled, eval_time: 30s, exp_alerts: []}
      - alertname: SinkpoolSinkStalled
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, sink: bad}
            exp_annotations:
              summary: "Sink bad retries and commits nothing."
              action: "Read the reason in the driver's log, and restore the target before retry.give-up-after ends the stream."

  # The same delay is fine for a longer interval.
  - interval: 15s
    input_series:
      - series: sinkpool_batch_scheduling_delay_seconds{instance="a"}
        values: 20x60
      - series: sinkpool_batch_interval_seconds{instance="a"}
        values: 1x60
      - series: sinkpool_batch_scheduling_delay_seconds{instance="b"}
        values: 20x60
      - series: sinkpool_batch_interval_seconds{instance="b"}
        values: 60x60
    alert_rule_test:
      - {alertname: SinkpoolFallingBehind, eval_time: 30s, exp_alerts: []}
      - alertname: SinkpoolFallingBehind
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: "Batches wait more than five intervals before they start."
              action: "If flush latency is high, look at the target; else add cores or lengthen the batch interval."

  # Two backlogs grow, and a larger one is being worked off.
  - interval: 15s
    input_series:
      - series: sinkpool_backlog_bytes{sink="files"}
        values: 10+10x60
      - series: sinkpool_backlog_offsets{sink="kafka"}
        values: 10+10x60
      - series: sinkpool_backlog_bytes{sink="good"}
        values: 9000-10x60
    alert_rule_test:
      - {alertname: SinkpoolBacklogGrowing, eval_time: 5m, exp_alerts: []}
      - alertname: SinkpoolBacklogGrowing
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, sink: files}
            exp_annotations:
              summary: "More and more records wait for sink files."
              action: "If flush latency is high, look at the target; else add cores or raise the limit on a batch's size."
          - exp_labels: {severity: warning, sink: kafka}
            exp_annotations:
              summary: "More and more records wait for sink kafka."
              action: "If flush latency is high, look at the target; else add cores or raise the limit on a batch's size."

  # A short wait is no exhaustion.
  - interval: 15s
    input_series:
      - series: sinkpool_pool_waiters{sink="bad", executor="1"}
        values: 3x60
      - series: sinkpool_pool_waiters{sink="good", executor="1"}
        values: 0x20 1 1 0x40
    alert_rule_test:
      - {alertname: SinkpoolPoolExhausted, eval_time: 30s, exp_alerts: []}
      - alertname: SinkpoolPoolExhausted
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, sink: bad, executor: "1"}
            exp_annotations:
              summary: "Tasks wait for connections of sink bad on executor 1."
              action: "Raise pool.max-size to the executor's cores, and look for leak reports in its log."

  # The same number of rejects is fine among more records.
  - interval: 15s
    input_series:
      - series: sinkpool_dead_letters_total{sink="bad", executor="1"}
        values: 0+5x60
      - series: sinkpool_records_written_total{sink="bad", executor="1"}
        values: 0+100x60
      - series: sinkpool_dead_letters_total{sink="good", executor="1"}
        values: 0+5x60
      - series: sinkpool_records_written_total{sink="good", executor="1"}
        values: 0+10000x60
    alert_rule_test:
      - {alertname: SinkpoolRejectsRising, eval_time: 30s, exp_alerts: []}
      - alertname: SinkpoolRejectsRising
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, sink: bad}
            exp_annotations:
              summary: "Sink bad rejects more than one record for each hundred it writes."
              action: "Read the reasons in the dead letters; a producer or the table has probably changed."

  # A connection for each batch, against a pool that filled once.
  - interval: 15s
    input_series:
      - series: sinkpool_pool_connections_opened_total{sink="bad", executor="1"}
        values: 0+15x60
      - series: sinkpool_pool_connections_opened_total{sink="good", executor="1"}
        values: 0 8x60
    alert_rule_test:
      - {alertname: SinkpoolConnectionChurn, eval_time: 30s, exp_alerts: []}
      - alertname: SinkpoolConnectionChurn
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: warning, sink: bad, executor: "1"}
            exp_annotations:
              summary: "Sink bad keeps opening connections on executor 1."
              action: "See why they close: if idle, raise pool.idle-timeout; if broken, look at the network and the server."

  # One of two drivers is away.
  - interval: 15s
    input_series:
      - series: up{job="sinkpool", instance="a"}
        values: 0x60
      - series: up{job="sinkpool", instance="b"}
        values: 1x60
    alert_rule_test:
      - {alertname: SinkpoolDriverDown, eval_time: 30s, exp_alerts: []}
      - alertname: SinkpoolDriverDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: sinkpool, instance: a}
            exp_annotations:
              summary: "The driver at a does not answer."
              action: "Read the last lines of its log, remove the cause, and start it again; it resumes where it stopped."
