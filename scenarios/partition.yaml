# Williamson's partition by size: small objects at the edge, large ones at the root. Swap the two for the converse.
levels:
  - { name: edge, caches: 2, capacity: 16MB, admit: { maxSize: 10kB } }
  - { name: root, caches: 1, capacity: 128MB, admit: { minSize: 10kB } }
workload:
  prowgen: { requests: 1000000, unique: 30%, oneTimers: 70%, alpha: 0.8, tailIndex: 1.3 }
