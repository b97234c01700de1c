topology: { random: { depth: 3, maxChildren: 2 } }
levels: [{ name: any, capacity: 100 objects }]
placement: { name: opt, history: 500 }
workload:
  prowgen:
    requests: 50000
    unique: 30%
    oneTimers: 70%
    alpha: 0.8
    rate: 2
    size: { median: 3kB, sigma: 1 }
    tailIndex: 1.3
    tailStart: 10kB
    tailShare: 20%
    maxSize: 5MB
    correlation: 0.5
    locality: 10%
    stack: 100
  overlap: partial
  assign: round-robin
warmup: none
