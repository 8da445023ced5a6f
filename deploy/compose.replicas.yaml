# Three servers that share a bucket, behind nginx. See docs/operations.md.

services:
  replica:
    image: ${FYKE_IMAGE:-fyke}
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    deploy:
      replicas: 3
    # A variable without a value is passed on if it is set.
    environment:
      FYKE_STORE: ${FYKE_STORE:?set it to s3://bucket/prefix}
      FYKE_API_KEY: ${FYKE_API_KEY:?set it to a long random key}
      FYKE_READ_KEY:
      FYKE_STORE_FORMAT:
      FYKE_MAX_CACHE_BYTES:
      AWS_ENDPOINT_URL:
      AWS_REGION:
      AWS_ACCESS_KEY_ID:
      AWS_SECRET_ACCESS_KEY:
      AWS_SESSION_TOKEN:
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    # Longer than --shutdown-timeout.
    stop_grace_period: 25s

  proxy:
    image: ${NGINX_IMAGE:-nginx:stable-alpine}
    depends_on: [replica]
    ports:
      - ${FYKE_PUBLISH:-127.0.0.1:7431}:7431
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
    restart: unless-stopped
    # Its default signal would wait for streams, which need not end.
    stop_signal: SIGTERM
