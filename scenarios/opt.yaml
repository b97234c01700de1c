# The OPT of Li, Chan, Wang, Chen and Lu on one of their random trees. It brings its own eviction.
topology:
  random: { depth: 6, maxChildren: 3 }
levels:
  - { name: level, capacity: 1% }   # one entry stands for every level
placement: opt
workload:
  zipf: { objects: 10000, alpha: 0.9, requests: 600000, size: 25kB }
warmup: 200000
