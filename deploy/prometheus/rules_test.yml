# Run with: promtool test rules rules_test.yml
rule_files:
  - rules.yml

tests:
  - name: a breach is one alert for two replicas, outlasts an outage, and resolves
    interval: 1m
    input_series:
      - series: sysrisk_threshold_breached{monitor="us", threshold="crisis", instance="a"}
        values: 0 1 1 stale _x10 1 0
      - series: sysrisk_threshold_breached{monitor="us", threshold="crisis", instance="b"}
        values: 0 1 1 stale
      - series: sysrisk_database_up{instance="a"}
        values: 1 1 1 0x10 1 1
    alert_rule_test:
      - {eval_time: 0m, alertname: SysriskThresholdBreached}
      - eval_time: 1m
        alertname: SysriskThresholdBreached
        exp_alerts: &breach
          - exp_labels: {monitor: us, threshold: crisis, severity: critical, team: surveillance}
            exp_annotations: {summary: us has breached its threshold crisis}
      - {eval_time: 12m, alertname: SysriskThresholdBreached, exp_alerts: *breach}
      - {eval_time: 15m, alertname: SysriskThresholdBreached}
      - eval_time: 6m
        alertname: SysriskDatabaseDown
        exp_alerts:
          - exp_labels: {severity: critical, team: operations}
            exp_annotations: {summary: "No sysrisk server can read the database, so no threshold is being watched"}

  - name: the service says what is stale or unknown, and a bounded monitor is exempt
    interval: 1m
    input_series:
      - series: sysrisk_monitor_standing{monitor="us", standing="late"}
        values: 1x30
      - series: sysrisk_monitor_standing{monitor="growth", standing="current"}
        values: 1x30
      - series: sysrisk_monitor_standing{monitor="study", standing="stopped"}
        values: 1x30
      - series: sysrisk_threshold_unknown{monitor="us", threshold="crisis"}
        values: 1x30
      - series: sysrisk_threshold_unknown{monitor="growth", threshold="slump"}
        values: 0x30
      - series: sysrisk_threshold_unknown{monitor="study", threshold="crisis"}
        values: 1x30
      - series: sysrisk_monitor_bounded{monitor="study"}
        values: 1x30
    alert_rule_test:
      - eval_time: 20m
        alertname: SysriskDataStale
        exp_alerts:
          - exp_labels: {monitor: us, severity: warning, team: surveillance}
            exp_annotations: {summary: The newest results of us are out of date}
      - eval_time: 20m
        alertname: SysriskThresholdUnknown
        exp_alerts:
          - exp_labels: {monitor: us, threshold: crisis, severity: warning, team: surveillance}
            exp_annotations: {summary: The threshold crisis of us is not being watched}

  - name: failures alert once they last
    interval: 1m
    input_series:
      - series: sysrisk_monitor_status{monitor="us", status="failed"}
        values: 1x40
      - series: sysrisk_monitor_status{monitor="growth", status="ready"}
        values: 1x40
      - series: sysrisk_source_failed{source="fred"}
        values: 1x40
    alert_rule_test:
      - {eval_time: 4m, alertname: SysriskMonitorFailed}
      - eval_time: 6m
        alertname: SysriskMonitorFailed
        exp_alerts:
          - exp_labels: {monitor: us, severity: warning, team: surveillance}
            exp_annotations: {summary: "us has failed, and serves its last good results"}
      - {eval_time: 20m, alertname: SysriskSourceFailed}
      - eval_time: 35m
        alertname: SysriskSourceFailed
        exp_alerts:
          - exp_labels: {source: fred, severity: warning, team: operations}
            exp_annotations: {summary: "The source fred can't be pulled"}

  - name: one replica down is a warning, and all of them an outage
    interval: 1m
    input_series:
      - series: up{job="sysrisk", instance="a"}
        values: 0x20
      - series: up{job="sysrisk", instance="b"}
        values: 1x9 0x10
    alert_rule_test:
      - {eval_time: 8m, alertname: SysriskDown}
      - eval_time: 8m
        alertname: SysriskReplicaDown
        exp_alerts:
          - exp_labels: {job: sysrisk, instance: a, severity: warning, team: operations}
            exp_annotations: {summary: The sysrisk server a does not answer}
      - {eval_time: 15m, alertname: SysriskReplicaDown}
      - eval_time: 15m
        alertname: SysriskDown
        exp_alerts:
          - exp_labels: {severity: critical, team: operations}
            exp_annotations: {summary: "No sysrisk server answers, so no threshold is being watched"}

  - name: bounded monitors and old history page nobody
    interval: 1m
    input_series:
      - series: sysrisk_threshold_breached{monitor="study", threshold="crisis"}
        values: 1x40
      - series: sysrisk_monitor_status{monitor="study", status="failed"}
        values: 1x40
      - series: sysrisk_monitor_status{monitor="study", status="waiting"}
        values: 1x40
      - series: sysrisk_monitor_status{monitor="study", status="running"}
        values: 1x40
      - series: sysrisk_input_overdue{monitor="study", input="x"}
        values: 1x40
      - series: sysrisk_monitor_bounded{monitor="study"}
        values: 1x40
      - series: sysrisk_threshold_breached{monitor="old", threshold="crisis"}
        values: 1x40
      - series: sysrisk_threshold_historical{monitor="old", threshold="crisis"}
        values: 1x40
    alert_rule_test:
      - {eval_time: 35m, alertname: SysriskThresholdBreached}
      - {eval_time: 35m, alertname: SysriskMonitorFailed}
      - {eval_time: 35m, alertname: SysriskMonitorWaiting}
      - {eval_time: 35m, alertname: SysriskMonitorStuck}
      - {eval_time: 35m, alertname: SysriskInputOverdue}

  - name: a brief breach alerts once, also after an outage and for a new threshold
    interval: 1m
    input_series:
      - series: sysrisk_worker_up
        values: 1x19 stale _x19 1x40
      - series: sysrisk_threshold_last_breach_timestamp_seconds{monitor="us", threshold="crisis"}
        values: 100 100 200x17 stale _x19 300x40
      - series: sysrisk_threshold_last_breach_timestamp_seconds{monitor="new", threshold="crisis"}
        values: _x50 400x30
      - series: sysrisk_threshold_last_breach_timestamp_seconds{monitor="lasting", threshold="crisis"}
        values: 0x59 500x20
      - series: sysrisk_threshold_breached{monitor="lasting", threshold="crisis"}
        values: 0x59 1x20
    alert_rule_test:
      - {eval_time: 1m, alertname: SysriskThresholdBrieflyBreached}
      - eval_time: 2m
        alertname: SysriskThresholdBrieflyBreached
        exp_alerts:
          - exp_labels: {monitor: us, threshold: crisis, severity: critical, team: surveillance}
            exp_annotations: {summary: "us breached its threshold crisis, and is no longer beyond it"}
      - eval_time: 6m
        alertname: SysriskThresholdBrieflyBreached
        exp_alerts:
          - exp_labels: {monitor: us, threshold: crisis, severity: critical, team: surveillance}
            exp_annotations: {summary: "us breached its threshold crisis, and is no longer beyond it"}
      - {eval_time: 8m, alertname: SysriskThresholdBrieflyBreached}
      - eval_time: 41m
        alertname: SysriskThresholdBrieflyBreached
        exp_alerts:
          - exp_labels: {monitor: us, threshold: crisis, severity: critical, team: surveillance}
            exp_annotations: {summary: "us breached its threshold crisis, and is no longer beyond it"}
      - {eval_time: 47m, alertname: SysriskThresholdBrieflyBreached}
      - eval_time: 51m
        alertname: SysriskThresholdBrieflyBreached
        exp_alerts:
          - exp_labels: {monitor: new, threshold: crisis, severity: critical, team: surveillance}
            exp_annotations: {summary: "new breached its threshold crisis, and is no longer beyond it"}
      - {eval_time: 57m, alertname: SysriskThresholdBrieflyBreached}
      - {eval_time: 61m, alertname: SysriskThresholdBrieflyBreached}

  - name: new tries neither delay nor resolve the alert of a waiting monitor, and nor does an outage
    interval: 1m
    input_series:
      - series: sysrisk_monitor_status{monitor="us", status="waiting"}
        values: 1x7 0 1x9 0 1 stale _x8 0x5
      - series: sysrisk_monitor_status{monitor="us", status="running"}
        values: 0x7 1 0x9 1 0 stale _x8 0x5
      - series: sysrisk_database_up
        values: 1x20 0x8 1x5
    alert_rule_test:
      - {eval_time: 14m, alertname: SysriskMonitorWaiting}
      - eval_time: 16m
        alertname: SysriskMonitorWaiting
        exp_alerts:
          - exp_labels: {monitor: us, severity: warning, team: surveillance}
            exp_annotations: {summary: "us is waiting for an input that is missing or too short"}
      - eval_time: 19m
        alertname: SysriskMonitorWaiting
        exp_alerts:
          - exp_labels: {monitor: us, severity: warning, team: surveillance}
            exp_annotations: {summary: "us is waiting for an input that is missing or too short"}
      - eval_time: 28m
        alertname: SysriskMonitorWaiting
        exp_alerts:
          - exp_labels: {monitor: us, severity: warning, team: surveillance}
            exp_annotations: {summary: "us is waiting for an input that is missing or too short"}
      - {eval_time: 31m, alertname: SysriskMonitorWaiting}

  - name: stuck monitors and overdue inputs and sources alert once they last
    interval: 1m
    input_series:
      - series: sysrisk_monitor_status{monitor="us", status="running"}
        values: 1x40
      - series: sysrisk_input_overdue{monitor="us", input="x", standing="late"}
        values: 1x9 stale
      - series: sysrisk_input_overdue{monitor="us", input="x", standing="stopped"}
        values: _x10 1x30
      - series: sysrisk_source_standing{source="fred", standing="late"}
        values: 1x40
      - series: sysrisk_source_standing{source="ecb", standing="current"}
        values: 1x40
    alert_rule_test:
      - {eval_time: 29m, alertname: SysriskMonitorStuck}
      - eval_time: 31m
        alertname: SysriskMonitorStuck
        exp_alerts:
          - exp_labels: {monitor: us, severity: warning, team: operations}
            exp_annotations: {summary: "us is running and does not finish"}
      - eval_time: 16m
        alertname: SysriskInputOverdue
        exp_alerts:
          - exp_labels: {monitor: us, input: x, severity: warning, team: surveillance}
            exp_annotations: {summary: "The input x of us is late or has stopped"}
      - eval_time: 16m
        alertname: SysriskSourceStale
        exp_alerts:
          - exp_labels: {source: fred, severity: warning, team: operations}
            exp_annotations: {summary: "The series of the source fred is late or has stopped"}

  - name: one failed write alerts for a while, and a full disk until it has room
    interval: 1m
    input_series:
      - series: sysrisk_write_failures_total{cause="other"}
        values: 0 0 1x30
      - series: sysrisk_writes_failing{cause="disk_full"}
        values: 0x9 1x14 0x5
      - series: sysrisk_worker_up
        values: 1 0x9 1x5
      - series: sysrisk_database_up
        values: 1x30
    alert_rule_test:
      - {eval_time: 1m, alertname: SysriskWritesFailing}
      - eval_time: 3m
        alertname: SysriskWritesFailing
        exp_alerts:
          - exp_labels: {cause: other, severity: critical, team: operations}
            exp_annotations: {summary: "The database refuses writes (other), so new data is not being stored"}
      - eval_time: 24m
        alertname: SysriskWritesFailing
        exp_alerts:
          - exp_labels: {cause: disk_full, severity: critical, team: operations}
            exp_annotations: {summary: "The database refuses writes (disk_full), so new data is not being stored"}
      - {eval_time: 26m, alertname: SysriskWritesFailing}
      - {eval_time: 2m, alertname: SysriskNoWorker}
      - eval_time: 4m
        alertname: SysriskNoWorker
        exp_alerts:
          - exp_labels: {severity: critical, team: operations}
            exp_annotations: {summary: "No sysrisk server is working, so no monitor is updated and no notice is sent"}
      - {eval_time: 12m, alertname: SysriskNoWorker}

  - name: a channel that is not configured alerts, and one that delivers does not
    interval: 1m
    input_series:
      - series: sysrisk_channel_missing{channel="desk"}
        values: 1x20
      - series: sysrisk_deliveries_failing{channel="hook"}
        values: 0x20
    alert_rule_test:
      - eval_time: 16m
        alertname: SysriskNoticesFailing
        exp_alerts:
          - exp_labels: {channel: desk, severity: warning, team: operations}
            exp_annotations: {summary: Notices do not get through the channel desk}

  - name: a briefing alerts once it is a quarter of an hour overdue
    interval: 1m
    input_series:
      - series: sysrisk_briefing_overdue_seconds{briefing="weekly"}
        values: 0+60x20
    alert_rule_test:
      - {eval_time: 15m, alertname: SysriskBriefingOverdue}
      - eval_time: 16m
        alertname: SysriskBriefingOverdue
        exp_alerts:
          - exp_labels: {briefing: weekly, severity: warning, team: operations}
            exp_annotations: {summary: "The briefing weekly is due, but has not been mailed"}

  - name: a paused monitor is not stale, and alerts after a day
    interval: 1m
    input_series:
      - series: sysrisk_monitor_status{monitor="m", status="paused"}
        values: 1x1445
      - series: sysrisk_monitor_standing{monitor="m", standing="stopped"}
        values: 1x1445
    alert_rule_test:
      - {eval_time: 1h, alertname: SysriskDataStale}
      - {eval_time: 23h, alertname: SysriskMonitorPaused}
      - eval_time: 24h2m
        alertname: SysriskMonitorPaused
        exp_alerts:
          - exp_labels: {monitor: m, severity: warning, team: surveillance}
            exp_annotations: {summary: m has been paused for over a day}
