# Turns the edges' Deployment into a StatefulSet, so that a pod gets its volume back when it is replaced.
- { op: replace, path: /kind, value: StatefulSet }
- { op: add, path: /spec/serviceName, value: hiercache-edge-pods }

# Updates replace one pod at a time. Otherwise no pod waits for another, so one lost node does not hold up the rest.
- { op: remove, path: /spec/strategy }
- { op: add, path: /spec/updateStrategy, value: { type: RollingUpdate } }
- { op: add, path: /spec/podManagementPolicy, value: Parallel }

# The last pod left hosts all three roots, 60 GiB. The rest is for the file system and the purge journal.
- op: add
  path: /spec/volumeClaimTemplates
  value:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 80Gi }
- op: add
  path: /spec/template/spec/containers/0/volumeMounts/-
  value: { name: data, mountPath: /var/lib/hiercache }

# The top of a volume belongs to root, so the silo makes a private folder of its own inside it.
- { op: add, path: /spec/template/spec/containers/0/args/-, value: --data-dir=/var/lib/hiercache/data }

# The group lets the silo write to a new volume. Without OnRootMismatch, Kubernetes would walk every cached file at
# each start, and open it to the group.
- { op: add, path: /spec/template/spec/securityContext/fsGroup, value: 1654 }
- { op: add, path: /spec/template/spec/securityContext/fsGroupChangePolicy, value: OnRootMismatch }
