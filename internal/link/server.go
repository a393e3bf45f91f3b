package link

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"io/fs"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	"github.com/turingsweep/turingsweep/internal/atomicfile"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/version"
)

// MaxMessage bounds a message in bytes. The largest are a sweep with its network, and a shard with its nodes.
const MaxMessage = 1 << 30

// serverName is in every certificate. Trust comes from the pin, so no real host name is needed.
const serverName = "coordinator.turingsweep.invalid"

// Connections are pinged, so that one to a machine that has vanished ends.
const pingEvery = 10 * time.Second

// Identity is a coordinator's secrets. It is kept, so that workers can rejoin after a restart.
type Identity struct {
	Format      int    `json:"format_version"`
	Certificate string `json:"certificate"` // PEM, as is the key
	Key         string `json:"key"`
	Token       string `json:"token"`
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
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	keyBytes, err := x509.MarshalPKCS8PrivateKey(key)
	encode := func(kind string, der []byte) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	return &Identity{version.Format, encode("CERTIFICATE", certificate), encode("PRIVATE KEY", keyBytes), rand.Text()}, err
}

// LoadIdentity reads an identity. If there is no such file, it makes one that only its owner can read.
func LoadIdentity(path string) (*Identity, error) {
	const shortestToken = 16
	id := &Identity{}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if id, err = NewIdentity(); err != nil {
			return nil, err
		}
		return id, atomicfile.Write(path, Encode(id), 0o600)
	} else if err == nil && (json.Unmarshal(data, id) != nil || len(id.Token) < shortestToken) {
		err = badinput.Errorf("%s is not an identity file; delete it to have a new one made", path)
	}
	return id, err
}

// File returns the join file for a coordinator at an address.
func (id *Identity) File(address string) File {
	return File{Format: version.Format, Address: address, Certificate: id.Certificate, Token: id.Token}
}

// NewServer returns a server that speaks only TLS, and checks the token before it reads a message.
func (id *Identity) NewServer() (*grpc.Server, error) {
	certificate, err := tls.X509KeyPair([]byte(id.Certificate), []byte(id.Key))
	if err != nil {
		return nil, badinput.Errorf("the coordinator's identity is damaged: %w", err)
	}
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS13}
	return grpc.NewServer(grpc.Creds(credentials.NewTLS(config)), grpc.MaxRecvMsgSize(MaxMessage), grpc.WaitForHandlers(true),
		grpc.ConnectionTimeout(pingEvery), grpc.KeepaliveParams(keepalive.ServerParameters{Time: 3 * pingEvery}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: pingEvery / 2, PermitWithoutStream: true}),
		grpc.InTapHandle(func(ctx context.Context, info *tap.Info) (context.Context, error) {
			given := info.Header.Get("authorization")
			if len(given) != 1 || subtle.ConstantTimeCompare([]byte(given[0]), []byte("Bearer "+id.Token)) != 1 {
				return nil, status.Error(codes.Unauthenticated, "the token is missing or wrong")
			}
			return ctx, nil
		})), nil
}
