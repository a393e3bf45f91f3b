package link

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"
)

// MaxMessage bounds a message in bytes. The largest are a sweep with its network, and a shard with its nodes.
const MaxMessage = 1 << 30

// serverName is in every certificate. Trust comes from the pin, so no real host name is needed.
const serverName = "coordinator.turingsweep.invalid"

// Identity is a coordinator's secrets.
type Identity struct {
	certificate tls.Certificate
	token       string
}

// NewIdentity makes a certificate and a token.
func NewIdentity() (*Identity, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	// The dates are wide, so that a node with a wrong clock can join.
	template := &x509.Certificate{
		DNSNames: []string{serverName}, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		KeyUsage: x509.KeyUsageDigitalSignature, NotBefore: time.Unix(0, 0), NotAfter: time.Now().AddDate(20, 0, 0),
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	return &Identity{tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}, rand.Text()}, nil
}

// File returns the join file for a coordinator at an address.
func (id *Identity) File(address string) File {
	block := &pem.Block{Type: "CERTIFICATE", Bytes: id.certificate.Certificate[0]}
	return File{Address: address, Certificate: string(pem.EncodeToMemory(block)), Token: id.token}
}

// NewServer returns a server that speaks only TLS, and checks the token before it reads a message.
func (id *Identity) NewServer() *grpc.Server {
	config := &tls.Config{Certificates: []tls.Certificate{id.certificate}, MinVersion: tls.VersionTLS13}
	return grpc.NewServer(grpc.Creds(credentials.NewTLS(config)), grpc.MaxRecvMsgSize(MaxMessage), grpc.WaitForHandlers(true),
		grpc.InTapHandle(func(ctx context.Context, info *tap.Info) (context.Context, error) {
			given := info.Header.Get("authorization")
			if len(given) != 1 || subtle.ConstantTimeCompare([]byte(given[0]), []byte("Bearer "+id.token)) != 1 {
				return nil, status.Error(codes.Unauthenticated, "the token is missing or wrong")
			}
			return ctx, nil
		}))
}
