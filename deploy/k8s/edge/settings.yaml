# Any option of `hiercache serve`. Put your own origin here.
origin: http://origin.default.svc.cluster.local
