levels: [{ name: edge, capacity: 60kB }]
http:
  routes: [{ match: { host: www.example }, ttl: 1min }]
workload:
  trace: 0.2-format.log.gz
  logFormat: $msec $remote_addr "$request" $status $body_bytes_sent $upstream_cache_status
  host: www.example
