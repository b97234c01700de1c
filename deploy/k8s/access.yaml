apiVersion: v1
kind: Namespace
metadata:
  name: hiercache
  labels: { pod-security.kubernetes.io/enforce: restricted }
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: hiercache
---
# A silo watches its fellows' pods, and sets its own pod's Orleans labels if they differ. Ours never do, so it only reads.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: hiercache
rules:
  - apiGroups: [""]
    resources: [pods]
    verbs: [get, list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: hiercache
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: hiercache }
subjects:
  - { kind: ServiceAccount, name: hiercache, namespace: hiercache }
