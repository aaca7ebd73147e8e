FROM --platform=$BUILDPLATFORM golang:1.26-alpine AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY api api
COPY cmd cmd
COPY deploy/notices deploy/notices
COPY docs docs
COPY internal internal
COPY migrations migrations
ARG TARGETOS TARGETARCH VERSION
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w -X main.release=$VERSION" -o /out/sysrisk ./cmd/server
RUN go run ./deploy/notices -target $TARGETOS/$TARGETARCH ./cmd/server >/out/THIRD_PARTY_NOTICES.txt

# Alpine brings the root certificates that feeds need, and wget for health checks.
# It has no Postgres: set SYSRISK_DATABASE_URL.
FROM alpine:3.23
COPY --from=build /out/sysrisk /usr/local/bin/sysrisk
COPY --from=build /out/THIRD_PARTY_NOTICES.txt /usr/local/share/doc/sysrisk/
# A number, so that Kubernetes can tell that it is not root.
USER 65532:65532
ENV SYSRISK_LISTEN=0.0.0.0:8080 SYSRISK_LOG_FORMAT=json
EXPOSE 8080
ENTRYPOINT ["sysrisk"]
