# From the repository's root: docker build -f deploy/Dockerfile -t fyke .

ARG BUILD_IMAGE=rust:1.95-trixie
# It needs glibc, libgcc and, for a bucket, CA certificates.
ARG RUNTIME_IMAGE=gcr.io/distroless/cc-debian13

FROM ${BUILD_IMAGE} AS build
# `dev` builds sooner and runs far slower.
ARG PROFILE=release
WORKDIR /source
COPY . .
RUN cargo build --profile "$PROFILE" --locked \
    && if [ "$PROFILE" = dev ]; then folder=debug; else folder="$PROFILE"; fi \
    && mkdir -p /out/data \
    && cp "${CARGO_TARGET_DIR:-target}/$folder/fyke" /out/

FROM ${RUNTIME_IMAGE}
COPY --from=build /out/fyke /usr/local/bin/fyke
COPY --from=build --chown=65532:65532 /out/data /data
USER 65532:65532
# The volume holds the store or, when that is a bucket, the copies of its segments.
ENV FYKE_LISTEN=0.0.0.0:7431 FYKE_STORE=/data FYKE_CACHE=/data FYKE_LOG_FORMAT=json
VOLUME /data
EXPOSE 7431
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s CMD ["/usr/local/bin/fyke", "health"]
ENTRYPOINT ["/usr/local/bin/fyke"]
CMD ["serve"]
