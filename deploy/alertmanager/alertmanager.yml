# An example: put your own pagers or mail in place of the two webhooks.
route:
  receiver: operations
  group_by: [alertname, monitor, threshold]
  group_wait: 10s
  group_interval: 1m
  repeat_interval: 12h
  routes:
    - matchers: [team = surveillance]
      receiver: surveillance

inhibit_rules:
  # A failed monitor goes stale too, and one message is enough.
  - source_matchers: [alertname = SysriskMonitorFailed]
    target_matchers: [alertname = SysriskDataStale]
    equal: [monitor]

receivers:
  - name: surveillance
    webhook_configs:
      - url: http://pager.invalid/surveillance
        send_resolved: true
  - name: operations
    webhook_configs:
      - url: http://pager.invalid/operations
        send_resolved: true
