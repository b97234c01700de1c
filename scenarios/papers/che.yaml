# Che, Wang and Tung, section III-A. The figures vary the root's capacity, alpha (1 and 0.6), shift (0 and 300)
# and placement (lce and filter).
levels:
  - { name: edge, caches: 4, capacity: 200 objects }
  - { name: root, caches: 1, capacity: 1200 objects }
workload:
  zipf: { objects: 20000, alpha: 1.0, requests: 4000000, rate: 2, shift: 0 }
warmup: 25%
window: 1
