# An AMD or Intel card, through the image's Mesa. The host needs only its kernel's driver.
#   export RENDER_GROUP=$(stat -c %g /dev/dri/renderD128)
#   docker compose -f docker/compose.amd-intel.yaml up -d
name: farlight
services:
  server:
    extends: {file: common.yaml, service: server}
    devices: ["/dev/dri:/dev/dri"]
    # By number, since the group's name means nothing inside the container.
    group_add: ["${RENDER_GROUP:?set it to the number of the group that owns /dev/dri/renderD128}"]
volumes:
  data:
