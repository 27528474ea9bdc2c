format: 1
base: circular-base.yaml
