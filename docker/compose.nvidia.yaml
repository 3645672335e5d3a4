# An NVIDIA card. The host needs NVIDIA's driver with its Vulkan libraries, and the NVIDIA Container Toolkit.
#   docker compose -f docker/compose.nvidia.yaml up -d
name: farlight
services:
  server:
    extends: {file: common.yaml, service: server}
    environment:
      # Refuse to start rather than fall back on the CPU.
      FARLIGHT_ADAPTER: nvidia
    deploy:
      resources:
        reservations:
          devices:
            - driver: nvidia
              count: 1
              # These replace the image's NVIDIA_DRIVER_CAPABILITIES. Vulkan is part of `graphics`.
              capabilities: [gpu, graphics, utility]
volumes:
  data:
