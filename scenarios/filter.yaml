# Che's Filter: a copy goes to the lowest cache that would still hold it at its next request.
levels:
  - { name: edge, caches: 4, capacity: 200 objects }
  - { name: root, caches: 1, capacity: 1200 objects }
placement: filter
workload:
  zipf: { objects: 20000, alpha: 1.0, requests: 2000000, rate: 2 }
warmup: 25%
