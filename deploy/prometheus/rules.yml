# Every replica exports the same figures for monitors and sources, so the rules
# drop the instance, and each event is one alert.
#
# The service says what is late and what is news, so no rule knows a delay.
#
# A last line with "unless on () sysrisk_database_up" keeps a firing alert on while
# no replica can be read: an outage must not look like a recovery.
groups:
  - name: sysrisk-results
    rules:
      - alert: SysriskThresholdBreached
        expr: |
          max by (monitor, threshold) (sysrisk_threshold_breached) == 1
          unless on (monitor, threshold) sysrisk_threshold_historical == 1
          unless on (monitor) sysrisk_monitor_bounded == 1
          or (max by (monitor, threshold) (ALERTS{alertname="SysriskThresholdBreached", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        labels:
          severity: critical
          team: surveillance
        annotations:
          summary: "{{ $labels.monitor }} has breached its threshold {{ $labels.threshold }}"

      # The last breach is newer than the one that was known 5 minutes ago, or at the
      # last scrape before an outage. A threshold that did not exist then had none, and
      # a Prometheus that did not exist then goes by its first scrape.
      - alert: SysriskThresholdBrieflyBreached
        expr: |
          max by (monitor, threshold) (sysrisk_threshold_last_breach_timestamp_seconds) > (
            max by (monitor, threshold) (last_over_time(sysrisk_threshold_last_breach_timestamp_seconds[1d] offset 5m))
            or (0 * max by (monitor, threshold) (sysrisk_threshold_last_breach_timestamp_seconds) and on () last_over_time(sysrisk_worker_up[1d] offset 5m))
            or min by (monitor, threshold) (min_over_time(sysrisk_threshold_last_breach_timestamp_seconds[5m]))
          )
          unless on (monitor, threshold) sysrisk_threshold_breached == 1
          unless on (monitor) sysrisk_monitor_bounded == 1
        labels:
          severity: critical
          team: surveillance
        annotations:
          summary: "{{ $labels.monitor }} breached its threshold {{ $labels.threshold }}, and is no longer beyond it"

      - alert: SysriskThresholdUnknown
        expr: |
          max by (monitor, threshold) (sysrisk_threshold_unknown) == 1
          unless on (monitor) sysrisk_monitor_bounded == 1
          or (max by (monitor, threshold) (ALERTS{alertname="SysriskThresholdUnknown", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 15m
        labels:
          severity: warning
          team: surveillance
        annotations:
          summary: "The threshold {{ $labels.threshold }} of {{ $labels.monitor }} is not being watched"

      - alert: SysriskDataStale
        expr: |
          max by (monitor) (sysrisk_monitor_standing{standing!="current"}) == 1
          unless on (monitor) sysrisk_monitor_bounded == 1
          unless on (monitor) sysrisk_monitor_status{status="paused"} == 1
          or (max by (monitor) (ALERTS{alertname="SysriskDataStale", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 15m
        labels:
          severity: warning
          team: surveillance
        annotations:
          summary: "The newest results of {{ $labels.monitor }} are out of date"

      - alert: SysriskInputOverdue
        expr: |
          max by (monitor, input) (sysrisk_input_overdue) == 1
          unless on (monitor) sysrisk_monitor_bounded == 1
          or (max by (monitor, input) (ALERTS{alertname="SysriskInputOverdue", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 15m
        labels:
          severity: warning
          team: surveillance
        annotations:
          summary: "The input {{ $labels.input }} of {{ $labels.monitor }} is late or has stopped"

      # Each new try shows as running, which neither resolves this alert or the next, nor delays it.
      - alert: SysriskMonitorFailed
        expr: |
          (
            max by (monitor) (sysrisk_monitor_status{status="failed"}) == 1
            or (max by (monitor) (ALERTS{alertname="SysriskMonitorFailed"}) and on (monitor) sysrisk_monitor_status{status="running"} == 1)
          )
          unless on (monitor) sysrisk_monitor_bounded == 1
          or (max by (monitor) (ALERTS{alertname="SysriskMonitorFailed", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 5m
        labels:
          severity: warning
          team: surveillance
        annotations:
          summary: "{{ $labels.monitor }} has failed, and serves its last good results"

      - alert: SysriskMonitorWaiting
        expr: |
          (
            max by (monitor) (sysrisk_monitor_status{status="waiting"}) == 1
            or (max by (monitor) (ALERTS{alertname="SysriskMonitorWaiting"}) and on (monitor) sysrisk_monitor_status{status="running"} == 1)
          )
          unless on (monitor) sysrisk_monitor_bounded == 1
          or (max by (monitor) (ALERTS{alertname="SysriskMonitorWaiting", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 15m
        labels:
          severity: warning
          team: surveillance
        annotations:
          summary: "{{ $labels.monitor }} is waiting for an input that is missing or too short"

      # A pause is meant, so it alerts only once it may have been forgotten. Its thresholds
      # alert as unknown, and a breach keeps firing.
      - alert: SysriskMonitorPaused
        expr: |
          max by (monitor) (sysrisk_monitor_status{status="paused"}) == 1
          unless on (monitor) sysrisk_monitor_bounded == 1
          or (max by (monitor) (ALERTS{alertname="SysriskMonitorPaused", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 1d
        labels:
          severity: warning
          team: surveillance
        annotations:
          summary: "{{ $labels.monitor }} has been paused for over a day"

      - alert: SysriskMonitorStuck
        expr: |
          max by (monitor) (sysrisk_monitor_status{status="running"}) == 1
          unless on (monitor) sysrisk_monitor_bounded == 1
          or (max by (monitor) (ALERTS{alertname="SysriskMonitorStuck", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 30m
        labels:
          severity: warning
          team: operations
        annotations:
          summary: "{{ $labels.monitor }} is running and does not finish"

      - alert: SysriskSourceFailed
        expr: |
          max by (source) (sysrisk_source_failed) == 1
          or (max by (source) (ALERTS{alertname="SysriskSourceFailed", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 30m
        labels:
          severity: warning
          team: operations
        annotations:
          summary: "The source {{ $labels.source }} can't be pulled"

      - alert: SysriskSourceStale
        expr: |
          max by (source) (sysrisk_source_standing{standing!="current"}) == 1
          or (max by (source) (ALERTS{alertname="SysriskSourceStale", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 15m
        labels:
          severity: warning
          team: operations
        annotations:
          summary: "The series of the source {{ $labels.source }} is late or has stopped"

  - name: sysrisk-service
    rules:
      - alert: SysriskDown
        expr: absent(up{job="sysrisk"} == 1)
        for: 2m
        labels:
          severity: critical
          team: operations
        annotations:
          summary: "No sysrisk server answers, so no threshold is being watched"

      - alert: SysriskDatabaseDown
        expr: max(sysrisk_database_up) == 0
        for: 2m
        labels:
          severity: critical
          team: operations
        annotations:
          summary: "No sysrisk server can read the database, so no threshold is being watched"

      - alert: SysriskReplicaDown
        expr: (up{job="sysrisk"} == 0) and on () (up{job="sysrisk"} == 1)
        for: 5m
        labels:
          severity: warning
          team: operations
        annotations:
          summary: "The sysrisk server {{ $labels.instance }} does not answer"

      - alert: SysriskWritesFailing
        expr: |
          max by (cause) (sysrisk_writes_failing) == 1
          or sum by (cause) (increase(sysrisk_write_failures_total[5m])) > 0
        labels:
          severity: critical
          team: operations
        annotations:
          summary: "The database refuses writes ({{ $labels.cause }}), so new data is not being stored"

      - alert: SysriskNoWorker
        expr: |
          max(sysrisk_worker_up) == 0
          or (max(ALERTS{alertname="SysriskNoWorker", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 2m
        labels:
          severity: critical
          team: operations
        annotations:
          summary: "No sysrisk server is working, so no monitor is updated and no notice is sent"

      - alert: SysriskNoticesFailing
        expr: |
          max by (channel) (sysrisk_deliveries_failing) > 0
          or max by (channel) (sysrisk_channel_missing) == 1
          or (max by (channel) (ALERTS{alertname="SysriskNoticesFailing", alertstate="firing"}) unless on () sysrisk_database_up == 1)
        for: 15m
        labels:
          severity: warning
          team: operations
        annotations:
          summary: "Notices do not get through the channel {{ $labels.channel }}"

      - alert: SysriskBriefingOverdue
        expr: max by (briefing) (sysrisk_briefing_overdue_seconds) > 900
        labels:
          severity: warning
          team: operations
        annotations:
          summary: "The briefing {{ $labels.briefing }} is due, but has not been mailed"
