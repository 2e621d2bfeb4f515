# yaml-language-server: $schema=../workflow/schemas/config.schema.json
studies:
  - config/studies/ablation.yaml
