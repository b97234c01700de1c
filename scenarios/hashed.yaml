# Each object has one owner in the group, so the caches act as one large cache.
levels:
  - { name: edge, caches: 16, capacity: 500 objects, cooperation: { group: 16, lookup: hash } }
workload:
  zipf: { objects: 50000, alpha: 0.9, requests: 1000000 }
warmup: 25%
