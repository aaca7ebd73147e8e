package postgres

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"net"
	"strings"
)

const (
	loopback     = "127.0.0.1"
	passwordFile = "password"
)

// openEndpoint picks a free loopback port, guarded by the stored password.
func openEndpoint(f *folder) (endpoint, error) {
	if _, err := f.root.Stat(dataDir); errors.Is(err, fs.ErrNotExist) {
		if err := f.root.WriteFile(passwordFile, []byte(rand.Text()), 0o600); err != nil {
			return endpoint{}, err
		}
	}
	password, err := f.root.ReadFile(passwordFile)
	if err != nil {
		return endpoint{}, err
	}
	listener, err := net.Listen("tcp", loopback+":0")
	if err != nil {
		return endpoint{}, err
	}
	defer listener.Close()
	return endpoint{
		host:     loopback,
		port:     listener.Addr().(*net.TCPAddr).Port,
		password: strings.TrimSpace(string(password)),
	}, nil
}

func (endpoint) close() {}

func (endpoint) settings() []string { return []string{"listen_addresses=" + loopback} }

func (endpoint) authOptions(f *folder) []string {
	return []string{"--auth=scram-sha-256", "--pwfile=" + f.argument(passwordFile)}
}
