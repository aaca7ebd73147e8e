global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # The rules look for this job's name. List every replica.
  - job_name: sysrisk
    authorization:
      credentials_file: /run/secrets/sysrisk_read_token
    static_configs:
      - targets: ["sysrisk:8080"]
