# A server, NATS, and workers that render the frames of jobs.
#   echo "NATS_TOKEN=t$(openssl rand -hex 24)" > docker/.env
#   docker compose -f docker/compose.nats.yaml up -d --scale worker=4
# To give a service a GPU, add the lines that a compose.nvidia*.yaml or compose.amd-intel.yaml gives its server.
name: farlight
services:
  nats:
    image: nats:2.10-alpine
    command: [--jetstream, --store_dir, /data, --auth, "${NATS_TOKEN:?set it to a long random word}"]
    restart: unless-stopped
    # For workers on other machines, publish port 4222, and turn on TLS: see docs/jobs.md.
    volumes: ["nats:/data"]

  server:
    extends: {file: common.yaml, service: server}
    environment:
      FARLIGHT_NATS: nats://${NATS_TOKEN}@nats:4222
    depends_on: [nats]

  # Each keeps its cache in a volume of its own, which the image declares.
  worker:
    extends: {file: common.yaml, service: base}
    command: [worker]
    environment:
      FARLIGHT_NATS: nats://${NATS_TOKEN}@nats:4222
    # The image's check asks a server, and a worker listens on no port.
    healthcheck: {disable: true}
    depends_on: [nats]
    deploy: {replicas: 2}
volumes:
  data:
  nats:
