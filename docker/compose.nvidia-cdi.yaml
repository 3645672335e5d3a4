# NVIDIA cards through the Container Device Interface, with Docker's own runtime. The host needs NVIDIA's driver with
# its Vulkan libraries, and `nvidia-ctk cdi list` must name the device below: see docs/hosting.md.
#   docker compose -f docker/compose.nvidia-cdi.yaml up -d
name: farlight
services:
  server:
    extends: {file: common.yaml, service: server}
    # Or nvidia.com/gpu=0 for one card. Do not also set NVIDIA_VISIBLE_DEVICES: the toolkit's hook conflicts with CDI.
    devices: ["nvidia.com/gpu=all"]
    environment:
      # Refuse to start rather than fall back on the CPU. It matches the vendor, whatever the card is called.
      FARLIGHT_ADAPTER: nvidia
volumes:
  data:
