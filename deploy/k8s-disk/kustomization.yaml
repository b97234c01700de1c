# All of ../k8s, but each edge keeps a part of the root cache on a persistent volume. The image and the origin are
# those set there. Newer releases of kubectl call `bases` and `patchesJson6902` deprecated, but 1.20 knows no others.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: hiercache
bases:
  - ../k8s
resources:
  - service.yaml
patchesJson6902:
  - path: stateful-edge.yaml
    target: { group: apps, version: v1, kind: Deployment, name: hiercache-edge }
generatorOptions:
  disableNameSuffixHash: true
configMapGenerator:
  - name: hiercache-edge
    behavior: merge
    files:
      - scenario.yaml
