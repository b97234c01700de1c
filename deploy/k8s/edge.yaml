# The silos that serve HTTP. They are a cluster of their own: Orleans' Kubernetes hosting takes one Deployment a
# cluster, and a sweep should not slow a site.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hiercache-edge
spec:
  replicas: 3
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  # A rollout does not wait for a pod that is stopping. This delay keeps the next from stopping before it has gone.
  minReadySeconds: 60
  selector:
    matchLabels: { orleans/serviceId: hiercache, orleans/clusterId: hiercache-edge }
  template:
    metadata:
      labels: { orleans/serviceId: hiercache, orleans/clusterId: hiercache-edge, hiercache/role: silo }
    spec:
      serviceAccountName: hiercache
      # Kubernetes would set variables such as HIERCACHE_GATEWAY_PORT for services, and those are read as options.
      enableServiceLinks: false
      # 5 s of preStop, up to 30 s to drain and hand over, and 8 s to leave the cluster.
      terminationGracePeriodSeconds: 60
      securityContext: { runAsNonRoot: true, runAsUser: 1654, runAsGroup: 1654, seccompProfile: { type: RuntimeDefault } }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { orleans/clusterId: hiercache-edge }
      containers:
        - name: silo
          image: hiercache
          args:
            - serve
            - /etc/hiercache/edge/scenario.yaml
            - --settings=/etc/hiercache/edge/settings.yaml
            - --listen=http://0.0.0.0:8080
            - --cluster=redis://redis:6379
            - --address=$(POD_IP)
            - --admin=http://0.0.0.0:8181
            - --tls-cert=/etc/hiercache/tls/tls.crt
            - --tls-key=/etc/hiercache/tls/tls.key
            - --tls-ca=/etc/hiercache/tls/ca.crt
          env:
            - { name: POD_NAME, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: POD_NAMESPACE, valueFrom: { fieldRef: { fieldPath: metadata.namespace } } }
            - { name: POD_IP, valueFrom: { fieldRef: { fieldPath: status.podIP } } }
            - { name: ORLEANS_SERVICE_ID, valueFrom: { fieldRef: { fieldPath: "metadata.labels['orleans/serviceId']" } } }
            - { name: ORLEANS_CLUSTER_ID, valueFrom: { fieldRef: { fieldPath: "metadata.labels['orleans/clusterId']" } } }
            - { name: HIERCACHE_TOKEN, valueFrom: { secretKeyRef: { name: hiercache, key: token } } }
            - { name: HIERCACHE_REDIS_PASSWORD, valueFrom: { secretKeyRef: { name: hiercache, key: redis-password } } }
          ports:
            - { name: silo, containerPort: 11111 }
            - { name: gateway, containerPort: 30000 }
            - { name: admin, containerPort: 8181 }
            - { name: http, containerPort: 8080 }
          startupProbe: { httpGet: { path: /healthz, port: admin }, periodSeconds: 2, failureThreshold: 60 }
          # A silo that the others gave up on closes its admin port for up to a minute, while it joins again.
          livenessProbe:
            { httpGet: { path: /healthz, port: admin }, periodSeconds: 10, timeoutSeconds: 5, failureThreshold: 9 }
          readinessProbe: { httpGet: { path: /readyz, port: admin }, periodSeconds: 3, timeoutSeconds: 3 }
          # Gives the service time to stop sending new clients before the listener closes.
          lifecycle: { preStop: { exec: { command: [sleep, "5"] } } }
          # A pod needs 200 MiB, and 1.25 times the capacity of its caches. The last pod left holds all of them.
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { cpu: "2", memory: 4Gi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          # No subPath: Kubernetes never updates a file that is mounted with one.
          volumeMounts:
            - { name: tls, mountPath: /etc/hiercache/tls, readOnly: true }
            - { name: edge, mountPath: /etc/hiercache/edge, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tls, secret: { secretName: hiercache-tls } }
        - { name: edge, configMap: { name: hiercache-edge } }
        - { name: tmp, emptyDir: {} }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hiercache-edge
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { orleans/clusterId: hiercache-edge }
---
apiVersion: v1
kind: Service
metadata:
  name: hiercache-edge-admin
spec:
  selector: { orleans/clusterId: hiercache-edge }
  ports:
    - { name: admin, port: 8181, targetPort: admin }
---
apiVersion: v1
kind: Service
metadata:
  name: hiercache-edge
spec:
  selector: { orleans/clusterId: hiercache-edge }
  ports:
    - { name: http, port: 80, targetPort: http }
