# A StatefulSet needs a headless Service. The silos do not use it: they find each other through Redis.
apiVersion: v1
kind: Service
metadata:
  name: hiercache-edge-pods
spec:
  clusterIP: None
  selector: { orleans/clusterId: hiercache-edge }
  ports:
    - { name: silo, port: 11111, targetPort: silo }
