# From the repository's root: docker build -f docker/Dockerfile -t farlight .

# This image has the C++ compiler that the build needs.
FROM rust:1.95-trixie AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked -p farlight && cp target/release/farlight /farlight

FROM debian:trixie-slim
# Mesa drives AMD and Intel cards, and renders on the CPU when there is no card.
# NVIDIA's driver is mounted from the host, and silently fails to load without libegl1 and libxext6.
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        ca-certificates curl libegl1 libstdc++6 libvulkan1 libxext6 mesa-vulkan-drivers \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 farlight \
    && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin farlight \
    && install -d -o farlight -g farlight -m 700 /data
COPY --from=build /farlight /usr/local/bin/farlight
COPY LICENSE-APACHE LICENSE-MIT /usr/share/doc/farlight/

USER 10001:10001
# This address is not loopback, so accounts are on.
ENV FARLIGHT_BIND=0.0.0.0:8080
ENV FARLIGHT_DATA=/data
# Drivers keep compiled shaders here.
ENV XDG_CACHE_HOME=/data/driver-cache
# Without `graphics` a container gets CUDA, but no Vulkan.
ENV NVIDIA_DRIVER_CAPABILITIES=graphics,utility
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=25s --start-period=30s CMD ["curl", "-fsS", "http://127.0.0.1:8080/readyz"]
ENTRYPOINT ["farlight"]
CMD ["serve"]
