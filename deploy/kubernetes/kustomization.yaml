apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [api.yaml, worker.yaml, services.yaml]

# Put the name and tag that you pushed the image under. A bare name would be
# looked for in a public registry, so this one is not valid on purpose.
images:
  - {name: sysrisk, newName: YOUR-REGISTRY/YOUR-IMAGE, newTag: YOUR-TAG}

# A changed file gives the Secret a new name, and so restarts the pods.
secretGenerator:
  - name: sysrisk
    envs: [secret.env]
