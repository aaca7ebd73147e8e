apiVersion: 1

datasources:
  - name: Prometheus
    uid: sysrisk-prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true

  # Prometheus knows only what it has scraped. History by the date of the data
  # comes from the API, through the Infinity plugin.
  - name: sysrisk API
    uid: sysrisk-api
    type: yesoreyeram-infinity-datasource
    url: http://sysrisk:8080
    jsonData:
      auth_method: bearerToken
      allowedHosts: ["http://sysrisk:8080"]
    secureJsonData:
      bearerToken: $__file{/run/secrets/sysrisk_read_token}
