# Nothing in the namespace takes a connection, but for what the policies below allow.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: closed
spec:
  podSelector: {}
  policyTypes: [Ingress]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: members
spec:
  podSelector:
    matchExpressions:
      - { key: hiercache/role, operator: In, values: [silo, redis] }
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - { key: hiercache/role, operator: In, values: [silo, console] }
      ports: [{ port: 11111 }, { port: 30000 }, { port: 6379 }, { port: 8181 }]
    # Label your monitoring's namespace hiercache/admin=true.
    - from:
        - namespaceSelector:
            matchLabels: { hiercache/admin: "true" }
      ports: [{ port: 8181 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: edge-clients
spec:
  podSelector:
    matchLabels: { orleans/clusterId: hiercache-edge }
  ingress:
    - ports: [{ port: 8080 }]
