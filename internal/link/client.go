package link

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
)

// Dial returns a connection that trusts the file's certificate and no other.
func (f File) Dial() (*grpc.ClientConn, error) {
	pinned := x509.NewCertPool()
	if !pinned.AppendCertsFromPEM([]byte(f.Certificate)) {
		return nil, errors.New("the join file's certificate is damaged")
	}
	config := &tls.Config{RootCAs: pinned, ServerName: serverName, MinVersion: tls.VersionTLS13}
	// A cluster's HTTP proxy is for the outside world, and could not reach the coordinator.
	return grpc.NewClient("passthrough:///"+f.Address, grpc.WithNoProxy(),
		grpc.WithTransportCredentials(credentials.NewTLS(config)), grpc.WithPerRPCCredentials(bearer(f.Token)),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingEvery, Timeout: pingEvery}),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(MaxMessage)))
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

func (bearer) RequireTransportSecurity() bool { return true }
