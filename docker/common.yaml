# The parts that the compose files are built from. It is not run by itself.
services:
  base:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    restart: unless-stopped
    init: true
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # Requests under way get 20 seconds to finish.
    stop_grace_period: 30s

  server:
    extends: base
    command: [serve]
    # Behind a proxy on this machine, set PUBLISH=127.0.0.1:8080 and FARLIGHT_PUBLIC_URL.
    ports: ["${PUBLISH:-8080}:8080"]
    environment:
      FARLIGHT_PUBLIC_URL:
    volumes: ["data:/data"]
