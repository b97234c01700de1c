topology:
  oary:
    degree: 2
    spacing: 1
    originLinks: 5
    delay: 10ms
    bandwidth: { institutional: 100Mbps, regional: 34Mbps, national: 34Mbps, international: 10Mbps }
levels:
  - { name: low, capacity: unlimited, cooperation: { group: 2, lookup: query } }
  - { name: high, capacity: unlimited }
workload:
  zipf: { objects: 1000, alpha: 0.8, requests: 5000, size: 15kB }
  updatePeriod: 1d
warmup: 1000
