# Each request brings an object one level down, so one-timers never reach the edge.
levels:
  - { name: edge, caches: 8, capacity: 100 objects }
  - { name: regional, caches: 2, capacity: 400 objects }
  - { name: root, caches: 1, capacity: 1000 objects }
placement: lcd   # mcd also removes the copy above; { name: prob, probability: 0.2 } keeps by chance
workload:
  zipf: { objects: 20000, alpha: 0.9, requests: 1000000 }
warmup: 25%
