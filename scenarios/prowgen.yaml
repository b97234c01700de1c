# A proxy workload with one-timers and heavy-tailed sizes under two edges and a root, as in Williamson,
# "On Filter Effects in Web Caching Hierarchies". Try it with --filter-effects.
levels:
  - { name: edge, caches: 2, capacity: 8MB, policy: lru }
  - { name: root, caches: 1, capacity: 64MB, policy: gds }
workload:
  prowgen: { requests: 1000000, unique: 30%, oneTimers: 70%, alpha: 0.8, tailIndex: 1.3 }
  overlap: partial
