# Distributed caching: one level, and a miss is looked for among the siblings before the origin.
levels:
  - name: edge
    caches: 16
    capacity: 500 objects
    cooperation: { group: 16, lookup: digest }   # try query and hash too
workload:
  zipf: { objects: 50000, alpha: 0.9, requests: 1000000 }
warmup: 25%
