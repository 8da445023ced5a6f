# One server, with its store in a volume. See docs/operations.md.

services:
  fyke:
    image: ${FYKE_IMAGE:-fyke}
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment:
      FYKE_API_KEY: ${FYKE_API_KEY:?set it to a long random key}
      FYKE_READ_KEY:
    ports:
      - ${FYKE_PUBLISH:-127.0.0.1:7431}:7431
    volumes:
      - store:/data
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    # Longer than --shutdown-timeout.
    stop_grace_period: 25s

volumes:
  store:
