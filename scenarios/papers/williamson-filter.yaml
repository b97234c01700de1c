# Williamson, section 3: one cache under the synthetic workload of Table I. Run it with --filter-effects.
levels:
  - { name: first, capacity: 4MB, policy: lfu-aging }
workload:
  # The paper does not give the tail's share of the objects. The median size in its table implies 22%.
  prowgen: { requests: 5000000, unique: 34%, oneTimers: 72%, alpha: 0.834, tailIndex: 1.326, tailShare: 22% }
