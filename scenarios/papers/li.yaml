# Li, Chan, Wang, Chen and Lu, section 6. The figures vary placement against capacity, depth and alpha.
topology:
  random: { depth: 6, maxChildren: 3 }
levels:
  - { name: level, capacity: 1% }
placement: opt
workload:
  zipf: { objects: 10000, alpha: 0.9, requests: 900000, size: 25kB }
warmup: 33%
window: 1
