apiVersion: v1
kind: Service
metadata:
  name: sysrisk
spec:
  selector: {app: sysrisk, role: api}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
# For Prometheus: every pod, even one that has lost the database and should report so.
apiVersion: v1
kind: Service
metadata:
  name: sysrisk-pods
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: sysrisk}
  ports:
    - {name: http, port: 8080, targetPort: http}
