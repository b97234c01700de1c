# docs/operations.md says how to make the two secrets that these refer to.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: hiercache
resources:
  - access.yaml
  - redis.yaml
  - silos.yaml
  - edge.yaml
  - network.yaml
  - job.yaml
# The edges reload their files. With a hash in the ConfigMap's name, a change would restart them and empty their caches.
generatorOptions:
  disableNameSuffixHash: true
configMapGenerator:
  - name: hiercache-edge
    files:
      - edge/scenario.yaml
      - edge/settings.yaml
images:
  - name: hiercache
    newName: hiercache   # where you pushed the image
    newTag: 0.2.0
