levels:
  - { name: edge, caches: 2, capacity: 40kB }
  - { name: root, capacity: 2MiB, storage: disk }
workload:
  trace: 0.2-columns.csv.gz
  columns:
    request: c1
    size: c2
    time: c3
    status: c4
    cacheStatus: c5
    cacheControl: c6
    setCookie: c7
    vary: c8
    contentEncoding: c9
    range: c10
    contentRange: c11
    contentLength: none
    cacheable: none
    expires: none
    ttl: none
    rangeStart: none
    rangeEnd: none
    objectSize: none
    fromClient: none
    sampleInterval: none
    count: none
    keySize: none
window: 1
