# NVIDIA cards. The host needs NVIDIA's driver with its Vulkan libraries, and the NVIDIA Container Toolkit.
#   sudo nvidia-ctk runtime configure --runtime=docker && sudo systemctl restart docker
#   docker compose -f docker/compose.nvidia.yaml up -d
name: farlight
services:
  server:
    extends: {file: common.yaml, service: server}
    # Not a device reservation: that may run only the toolkit's hook, which leaves out Vulkan's nvidia_icd.json.
    runtime: nvidia
    environment:
      # Or numbers or UUIDs from `nvidia-smi -L`. The image sets NVIDIA_DRIVER_CAPABILITIES.
      NVIDIA_VISIBLE_DEVICES: all
      # Refuse to start rather than fall back on the CPU. It matches the vendor, whatever the card is called.
      FARLIGHT_ADAPTER: nvidia
volumes:
  data:
