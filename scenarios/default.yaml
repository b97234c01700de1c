# What `hiercache run` replays when it is given nothing: three tiers under a Zipf workload.
levels:
  - { name: edge, caches: 8, capacity: 32MiB, policy: lru }
  - { name: regional, caches: 2, capacity: 256MiB, policy: lru }
  - { name: root, caches: 1, capacity: 1GiB, policy: gds }
workload:
  zipf:
    objects: 200000
    alpha: 0.9
    requests: 2000000
    rate: 50
    size: { median: 8kB, sigma: 1.3 }
warmup: 25%
