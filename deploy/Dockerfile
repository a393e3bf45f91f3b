# From the repository's root:
#   CGO_ENABLED=0 GOOS=linux go build -o turingsweep ./cmd/turingsweep
#   docker build -f deploy/Dockerfile -t turingsweep:local .
FROM scratch
COPY turingsweep /turingsweep
USER 65532:65532
ENTRYPOINT ["/turingsweep"]
