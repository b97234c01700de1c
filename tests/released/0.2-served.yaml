caches:
  - { name: edge-0, parent: root, capacity: 600KiB }
  - { name: edge-1, parent: root, capacity: 600KiB, storage: memory }
  - { name: root, capacity: 3MiB, policy: gdsf, storage: disk }
http:
  trustedProxies: [10.0.0.0/8]
  slice: 256KiB
  origins:
    shop:
      servers: [http://app-1.example:8080, http://app-2.example:8080]
      balance: round-robin
      health: { path: /health, interval: 5s, timeout: 2s }
  routes:
    - name: errors
      match: { host: shop.test, path: /nf/*, method: [GET, HEAD] }
      origin: shop
      cache: false
    - match: { cookie: session, header: X-Debug }
      cache: false
    - origin: shop
      ttl: { 200: 1h, 404: 10s }
      ignore: [request-cache-control, cookie, set-cookie]
      key: { ignoreQuery: [utm_*], sortQuery: true, cookies: [currency], headers: [X-Device], host: true }
      staleIfError: 1h
      compress: true
      requestHeaders: { set: { X-From: cache }, remove: [X-Debug] }
      responseHeaders: { set: { X-Via: cache }, remove: [Server] }
workload:
  trace: 0.2-served.log.gz
  sizeChange: grow
window: 1
