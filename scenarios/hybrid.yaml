# Hybrid caching on the router tree of Rodriguez, Spanner and Biersack: siblings first, then the parent.
topology:
  oary:
    degree: 2        # with a spacing of 3: 64 institutional caches, 8 regional and 1 national
    spacing: 3
    originLinks: 10
    delay: 15ms
    bandwidth: { institutional: 100Mbps, regional: 10Mbps, national: 10Mbps, international: 5Mbps }
levels:
  - name: institutional
    capacity: unlimited
    cooperation:
      group: 2
      bySize: [{ minSize: 20kB, group: 4 }]   # a large object is worth a longer way to a sibling
  - { name: regional, capacity: unlimited, cooperation: { group: 2 } }
  - { name: national, capacity: unlimited }
workload:
  zipf: { objects: 200000, alpha: 0.8, requests: 1000000, rate: 1, size: { median: 6kB, sigma: 1 } }
  updatePeriod: 1h
warmup: 1h
