# The template of a Job that issues one workload, and whose log is the result:
#   kubectl -n hiercache create job workload --from=cronjob/workload
# A Job cannot be changed, so applying one again with a new image would fail. A CronJob can, and this one never fires.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: workload
spec:
  suspend: true
  schedule: "@yearly"
  jobTemplate:
    spec:
      backoffLimit: 6
      ttlSecondsAfterFinished: 3600
      template:
        metadata:
          labels: { hiercache/role: console }
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext: { runAsNonRoot: true, runAsUser: 1654, runAsGroup: 1654, seccompProfile: { type: RuntimeDefault } }
          containers:
            - name: console
              image: hiercache
              args:
                - run
                - che
                - --cluster=redis://redis:6379
                - --tls-cert=/etc/hiercache/tls/tls.crt
                - --tls-key=/etc/hiercache/tls/tls.key
                - --tls-ca=/etc/hiercache/tls/ca.crt
              env:
                - { name: HIERCACHE_REDIS_PASSWORD, valueFrom: { secretKeyRef: { name: hiercache, key: redis-password } } }
              resources:
                requests: { cpu: 250m, memory: 256Mi }
                limits: { cpu: "1", memory: 1Gi }
              securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
              volumeMounts:
                - { name: tls, mountPath: /etc/hiercache/tls, readOnly: true }
                - { name: tmp, mountPath: /tmp }
          volumes:
            - { name: tls, secret: { secretName: hiercache-tls } }
            - { name: tmp, emptyDir: {} }
