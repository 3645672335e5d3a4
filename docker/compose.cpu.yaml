# No GPU: Mesa's lavapipe renders on the CPU.
#   docker compose -f docker/compose.cpu.yaml up -d
name: farlight
services:
  server:
    extends: {file: common.yaml, service: server}
volumes:
  data:
