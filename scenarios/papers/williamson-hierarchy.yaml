# Williamson, section 4: two children and a parent under the workload of Table VIII. The figures vary the policies,
# the capacity, the overlap, and a split by size through `admit`.
levels:
  - { name: child, caches: 2, capacity: 64MB, policy: lru }
  - { name: parent, caches: 1, capacity: 64MB, policy: gds }
workload:
  prowgen: { requests: 9750000, unique: 30.77%, oneTimers: 70%, alpha: 0.769, tailIndex: 1.3 }
  overlap: complete
