# The network of Rodriguez, Spanner and Biersack with 64 edges, which both `run` and `predict` can answer.
topology:
  oary: { degree: 2, spacing: 3, originLinks: 10, delay: 15ms }
levels:
  - { name: institutional, capacity: unlimited }
  - { name: regional, capacity: unlimited }
  - { name: national, capacity: unlimited }
workload:
  zipf: { objects: 100000, alpha: 0.8, requests: 4000000, rate: 1, size: 10kB }
  updatePeriod: 1h
warmup: 1h
window: 1
